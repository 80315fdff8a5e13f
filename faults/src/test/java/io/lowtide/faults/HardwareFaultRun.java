package io.lowtide.faults;

import io.lowtide.avro.Decision;
import io.lowtide.avro.ServerStatus;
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

    private final SimulatedOperator operator;
    private final boolean bmcs;
    private final boolean memoryVaries;
    int step;

    /** With 0 hosts, their number is left to chance. */
    HardwareFaultRun(long seed, int hosts, double chanceOfMonitoring, boolean throughProxmox) {
        random = new SeededRandom(seed);
        random.hosts = hosts;
        world = random.world();
        world.hosts.values().forEach(host -> host.profile.setFrequencySteps(List.of()));
        checker = new TruthChecker(world);
        platform = new FaultyPlatform(world, random, checker, random.chance(chanceOfMonitoring));
        faults = new HardwareFaults(world, random, platform, checker, this::fromOperator);
        operator = new SimulatedOperator(world, random, platform, checker);
        memoryVaries = !throughProxmox;
        bmcs = platform.powerReadable && !throughProxmox;
        if (bmcs && random.chance(0.25)) {
            platform.swapBmcs(random.pick(world.hosts.values()), random.pick(world.hosts.values()));
        }
    }

    abstract void fromOperator(SpecificRecord body);

    /** The faults of this kind of run, for one step. */
    abstract void strike();

    abstract void beforeClusters();

    /** Returns the decisions. Throws {@link AssertionError} if an invariant breaks. */
    List<Decision> run() {
        clusters.forEach(cluster -> checker.hostsByCluster.put(cluster.id, cluster.hosts));
        IntStream.range(0, 3).forEach(unused -> step());
        IntStream.range(0, (10 + random.nextInt(14)) * Math.max(1, world.hosts.size() / 8))
                .forEach(unused -> faults.admit(faults.newGuest()));
        platform.faultChance = random.pick(List.of(0.0, 0.02, 0.06, 0.15));
        while (step < FAULTY_STEPS) {
            faults.strike();
            if (bmcs) {
                faults.disturbBmcs();
            }
            if (memoryVaries) {
                faults.disturbMemory();
            }
            if (random.chance(0.02)) {
                faults.startByHand(random.pick(clusters).leader.servers());
            }
            clusters.forEach(operator::seeToFailures);
            clusters.forEach(FaultyCluster::breakSoftware);
            strike();
            step();
        }
        faults.mend();
        faults.setLoads(random.chance(0.5) ? 1 : 0.1);
        checker.calmSinceMs = world.nowMs;
        settle();
        faults.requestIds().forEach(checker::answersTo);
        return checker.decisions;
    }

    /** Runs until no cluster has decided or awaited anything for a while, and judges where that leaves them. */
    final void settle() {
        clusters.forEach(FaultyCluster::mend);
        for (int first = step; !clusters.stream().allMatch(this::isQuiet); ) {
            if (step - first > MOST_STEPS) {
                throw new AssertionError("SETTLES: "
                        + checker.decisions.subList(checker.decisions.size() - 4, checker.decisions.size()).stream()
                                .map(Decision::getExplanation)
                                .toList());
            }
            step();
            if (step % 90 == 0) {
                operator.visit(clusters);
            }
        }
        clusters.forEach(cluster -> checker.atEnd(cluster.leader.servers()));
        clusters.forEach(cluster -> new FailoverChecker(checker, cluster).atEnd());
    }

    /** A move that could not be called off keeps its target in doubt for an hour, in which nothing need happen. */
    private boolean isQuiet(FaultyCluster cluster) {
        long idleMs = world.nowMs - cluster.lastBusyMs;
        return idleMs >= QUIET_MS
                && (idleMs >= 65 * 60_000 || cluster.leader.servers().stream().noneMatch(ServerStatus::getInDoubt));
    }

    private void step() {
        world.nowMs += STEP_MS;
        platform.advance();
        beforeClusters();
        clusters.forEach(cluster -> cluster.step(step % 3 == 0, platform.faultChance));
        clusters.forEach(cluster -> checker.afterStep(cluster, platform));
        clusters.forEach(cluster -> cluster.conditionChecker.afterStep(cluster, cluster.conditions));
        step++;
    }
}
