package io.lowtide.faults;

import io.lowtide.avro.Decision;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** One seeded run of 40 Kubernetes nodes. For half an hour anything may fail. Then all is calm until the cluster has settled. */
final class KubernetesFaultRun {
    private static final int NODES = 40;
    private static final int FAULTY_STEPS = 180;

    /** Longer than the longest wait between two requests for a pod. */
    private static final long QUIET_MS = Duration.ofMinutes(32).toMillis();

    private KubernetesFaultRun() {}

    /** Returns the decisions. Throws {@link AssertionError} if an invariant breaks. */
    static List<Decision> run(long seed, Plant plant) {
        SeededRandom random = new SeededRandom(seed);
        random.hosts = NODES;
        KubernetesOnWorld run = new KubernetesOnWorld(
                random.world(), random, Duration.ofMinutes(random.pick(List.of(0, 5, 60))), plant);
        KubernetesFaults faults = new KubernetesFaults(run, random);
        run.kubernetes.hasMetrics = random.chance(0.5);
        IntStream.range(0, 3).forEach(unused -> run.step());
        setFaultChance(run, random.pick(List.of(0.0, 0.02, 0.06, 0.15)));
        for (int step = 0; step < FAULTY_STEPS; step++) {
            faults.strike();
            run.cluster.breakSoftware();
            run.step();
        }
        setFaultChance(run, 0);
        faults.mend();
        run.cluster.mend();
        run.truth.calmSinceMs = run.world.nowMs;
        run.settle(QUIET_MS);
        run.checker.atEnd();
        return run.truth.decisions;
    }

    private static void setFaultChance(KubernetesOnWorld run, double chance) {
        run.hardware.faultChance = chance;
        run.kubernetes.faultChance = chance;
    }
}
