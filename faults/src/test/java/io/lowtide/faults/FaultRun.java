package io.lowtide.faults;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Tick;
import io.lowtide.event.Defaults;
import io.lowtide.leader.core.Leader;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;

/** One seeded run of the real managers and leader, under an executor that goes by the documented rules and no more: half an hour of faults, then calm until the cluster settles. */
final class FaultRun {
    private static final long STEP_MS = 10_000;
    private static final int FAULTY_STEPS = 180;
    /** Longer than an action's deadline and the longest back-off after it, which is 16 times 90 s. */
    private static final long QUIET_MS = 1_800_000;

    private static final int MOST_STEPS = 6000;

    private final SeededRandom random;
    private final World world;
    private final LeaderLog log;
    private final Network<ClusterEvent> events;
    private final Network<Decision> decisions;
    private final FakeExecutor executor;
    private final FaultInjector faults;
    private final PlantedFault plant;
    private final RestartingLeader leader;
    private long lastDecisionMs;
    private FailoverStatus failover;

    /** Null in a run without those rules. */
    private EstateRules estate;

    /** A fault that is planted on purpose, for the checker to catch. */
    interface PlantedFault {
        /** Changes what the leader is told. */
        default void toLeader(Object body) {}

        default List<Decision> fromLeader(Decision decision, World world) {
            return List.of(decision);
        }

        default boolean stores(SpecificRecord value) {
            return true;
        }
    }

    FaultRun(long seed, PlantedFault plant) {
        this.plant = plant;
        random = new SeededRandom(seed);
        world = random.world();
        log = new LeaderLog(world);
        leader = new RestartingLeader("c", random, (key, value) -> {
            if (plant.stores(value)) {
                log.stored.compute(key, (unused, old) -> value);
            }
        });
        events = new Network<>(random);
        decisions = new Network<>(random);
        executor = new FakeExecutor(
                world, random, (timeMs, body) -> events.send(new ClusterEvent("c", timeMs, body), world.nowMs));
        faults = new FaultInjector(
                world,
                random,
                executor,
                body -> events.send(new ClusterEvent("c", world.nowMs, body), world.nowMs),
                this::tell);
    }

    FaultRun withEstateRules() {
        estate = new EstateRules(log);
        estate.draw(random);
        return this;
    }

    /** Returns the decisions. Throws {@link AssertionError} if an invariant breaks. */
    List<Decision> run() {
        tell(new OperatorCommand(CommandKind.CONFIGURE, null, world.settings));
        world.hosts.values().forEach(host -> tell(host.profile));
        step(0);
        IntStream.range(0, 10 + random.nextInt(14)).forEach(unused -> faults.arrive());
        setFaultChance(random.pick(List.of(0.0, 0.02, 0.06, 0.15)));
        for (int step = 1; step <= FAULTY_STEPS; step++) {
            faults.strike();
            step(step);
        }
        setFaultChance(0);
        world.hosts.values().forEach(faults::revive);
        tell(new OperatorCommand(CommandKind.RESUME, null, null));
        lastDecisionMs = world.nowMs;
        for (int step = FAULTY_STEPS + 1; world.nowMs - lastDecisionMs < QUIET_MS; step++) {
            if (step > MOST_STEPS) {
                throw new AssertionError("SETTLES: "
                        + log.decisions.subList(log.decisions.size() - 4, log.decisions.size()).stream()
                                .map(Decision::getExplanation)
                                .toList());
            }
            step(step);
        }
        Arrays.stream(Invariant.values()).forEach(invariant -> invariant.atEnd(log));
        if (estate != null) {
            estate.atEnd(failover);
        }
        return log.decisions;
    }

    private void setFaultChance(double chance) {
        events.faultChance = chance;
        decisions.faultChance = chance;
        executor.faultChance = chance;
    }

    private void step(int step) {
        world.nowMs += STEP_MS;
        tell(new Tick(true));
        executor.finishDue();
        int place = 0;
        for (World.Host host : world.hosts.values()) {
            if (host.power == World.Power.ON && (step == 0 || (step + place) % 3 == 0)) {
                executor.report(host);
            }
            place++;
        }
        events.deliver(world.nowMs).forEach(this::handle);
        decisions.deliver(world.nowMs).forEach(executor::begin);
        Arrays.stream(Invariant.values()).forEach(invariant -> invariant.afterStep(log));
    }

    private void tell(SpecificRecord body) {
        handle(new ClusterEvent("c", world.nowMs, body));
    }

    private void handle(ClusterEvent sent) {
        ClusterEvent event = sent.getBody() instanceof Tick ? sent : Defaults.copy(sent);
        plant.toLeader(event.getBody());
        log.in(sent.getBody());
        Leader.Result result = leader.handle(event);
        failover = result.status() == null ? failover : result.status().getFailover();
        result.decisions().stream()
                .flatMap(decision -> plant.fromLeader(Defaults.copy(decision), world).stream())
                .forEach(this::judge);
    }

    private void judge(Decision decision) {
        lastDecisionMs = world.nowMs;
        if (decision.getKind() != DecisionKind.REJECT && decision.getKind() != DecisionKind.ESCALATE) {
            Arrays.stream(Invariant.values())
                    .forEach(invariant -> invariant.before(decision, world.hosts.get(decision.getServerId()), log));
            if (estate != null) {
                estate.before(decision, world.hosts.get(decision.getServerId()));
            }
            decisions.send(decision, world.nowMs);
        }
        log.out(decision);
    }
}
