package io.lowtide.replay.faults;

import io.lowtide.avro.Decision;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;

/** One seeded run on faulty hardware. For an hour anything may fail. Then all is calm until the clusters have settled. */
abstract class HardwareFaultRun {
    private static final long STEP_MS = 10_000;
    private static final int FAULTY_STEPS = 360;
    private static final int MOST_STEPS = 12_000;
    /** Longer than the longest back-off, which is 16 times 90 s. */
    private static final long QUIET_MS = 1_800_000;

    final SeededRandom random;
    final World world;
    final TruthChecker checker;
    final FaultyPlatform platform;
    final HardwareFaults faults;
    final List<FaultyCluster> clusters = new ArrayList<>();

    HardwareFaultRun(long seed, double chanceOfMonitoring) {
        random = new SeededRandom(seed);
        world = random.world();
        world.hosts.values().forEach(host -> host.profile.setFrequencySteps(List.of()));
        checker = new TruthChecker(world);
        platform = new FaultyPlatform(world, random, checker, random.chance(chanceOfMonitoring));
        faults = new HardwareFaults(world, random, platform, checker, this::fromOperator);
    }

    abstract void fromOperator(SpecificRecord body);

    /** The faults of this kind of run, for one step. */
    abstract void strike();

    abstract void beforeClusters();

    /** Returns the decisions. Throws {@link AssertionError} if an invariant breaks. */
    List<Decision> run() {
        IntStream.range(0, 3).forEach(this::step);
        IntStream.range(0, 10 + random.nextInt(14)).forEach(unused -> faults.admit(faults.newGuest()));
        platform.faultChance = random.pick(List.of(0.0, 0.02, 0.06, 0.15));
        int step = 3;
        for (; step < FAULTY_STEPS; step++) {
            faults.strike();
            clusters.forEach(FaultyCluster::breakSoftware);
            strike();
            step(step);
        }
        faults.mend();
        faults.setLoads(random.chance(0.5) ? 1 : 0.1);
        clusters.forEach(FaultyCluster::mend);
        checker.calm = true;
        for (; !clusters.stream().allMatch(this::settled); step++) {
            if (step > MOST_STEPS) {
                throw new AssertionError("SETTLES: "
                        + checker.decisions.subList(checker.decisions.size() - 4, checker.decisions.size()).stream()
                                .map(Decision::getExplanation)
                                .toList());
            }
            step(step);
            if (step % 90 == 89) {
                clusters.forEach(cluster -> faults.clear(cluster.leader.servers()));
            }
        }
        clusters.forEach(cluster -> checker.atEnd(cluster.leader.servers()));
        return checker.decisions;
    }

    /** Room that is kept for a move which may still arrive is given up within an hour, or it has leaked. */
    private boolean settled(FaultyCluster cluster) {
        return world.nowMs - cluster.lastBusyMs >= QUIET_MS
                && cluster.leader.servers().stream().allMatch(server -> server.getIncoming() == 0);
    }

    private void step(int step) {
        world.nowMs += STEP_MS;
        platform.advance();
        beforeClusters();
        clusters.forEach(cluster -> cluster.step(step % 3 == 0, platform.faultChance));
        checker.afterStep();
    }
}
