package io.lowtide.replay.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.event.Defaults;
import io.lowtide.leader.core.Leader;
import io.lowtide.platform.Platform;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.helpers.NOPLogger;

/**
 * One seeded run of the real agent and leader on faulty hardware. For an hour the agent, the leader, Kafka and the
 * clocks fail too. Then all is calm until the cluster has settled.
 */
final class AgentFaultRun {
    private static final long STEP_MS = 10_000;
    private static final int FAULTY_STEPS = 360;
    private static final int MOST_STEPS = 6000;

    /** Longer than the longest back-off, which is 16 times 90 s. */
    private static final long QUIET_MS = 1_800_000;

    private final SeededRandom random;
    private final World world;
    private final TruthChecker checker;
    private final FaultyPlatform platform;
    private final HardwareFaults faults;
    private final RestartingLeader leader;
    private final Consumer<SpecificRecord> plant;
    /** Null unless the agent goes through Proxmox. */
private final ProxmoxOnWorld proxmox;

 private Journal journal = Journal.inMemory();

    /** What the agent has yet to hand to Kafka, and what the leader has yet to read from it. */
    private final List<ClusterEvent> backlog = new ArrayList<>();

    private final List<ClusterEvent> log = new ArrayList<>();
    private AgentCore agent;
    private long agentSkewMs;
    private long agentDownUntilMs;
    private long leaderDownUntilMs;
    private long kafkaDownUntilMs;
    private long clockAheadUntilMs;
    private long lastBusyMs;
private long lastDecisionMs;

    /** The plant may change each event on its way to the leader, and each status on its way to the agent. */
    AgentFaultRun(long seed, boolean throughProxmox, Consumer<SpecificRecord> plant) {
        this.plant = plant;
        random = new SeededRandom(seed);
        world = random.world();
        world.hosts.values().forEach(host -> host.profile.setFrequencySteps(List.of()));
        checker = new TruthChecker(world);
        platform = new FaultyPlatform(world, random, checker, !throughProxmox && random.chance(0.5));
random.guestPrefix = throughProxmox ? "10" : "g";
proxmox = throughProxmox ? new ProxmoxOnWorld(world, random, platform) : null;
        faults = new HardwareFaults(
                world, random, platform, checker, body -> log.add(new ClusterEvent("c", world.nowMs, body)));
        leader = new RestartingLeader(random, null);
    }

    /** Returns the decisions. Throws {@link AssertionError} if an invariant breaks. */
    List<Decision> run() {
        log.add(new ClusterEvent("c", world.nowMs, new OperatorCommand(CommandKind.CONFIGURE, null, world.settings)));
        IntStream.range(0, 3).forEach(this::step);
        IntStream.range(0, 10 + random.nextInt(14)).forEach(unused -> faults.admit(faults.newGuest()));
        platform.faultChance = random.pick(List.of(0.0, 0.02, 0.06, 0.15));
        int step = 3;
        for (; step < FAULTY_STEPS; step++) {
            faults.strike();
            breakSoftware();
            step(step);
        }
        faults.mend();
        faults.setLoads(random.chance(0.5) ? 1 : 0.1);
        agentDownUntilMs = 0;
        leaderDownUntilMs = 0;
        kafkaDownUntilMs = 0;
        clockAheadUntilMs = 0;
        checker.calm = true;
        for (lastBusyMs = world.nowMs; world.nowMs - lastBusyMs < QUIET_MS; step++) {
            if (step > MOST_STEPS) {
                throw new AssertionError("SETTLES: "
                        + checker.decisions.subList(checker.decisions.size() - 4, checker.decisions.size()).stream()
                                .map(Decision::getExplanation)
                                .toList());
            }
            step(step);
            if (step % 90 == 89) {
                faults.clear(leader.servers());
            }
        }
        checker.atEnd(leader.servers());
        return checker.decisions;
    }

    private void breakSoftware() {
        if (random.chance(0.012)) {
            agent = null;
            backlog.clear();
            agentDownUntilMs = world.nowMs + random.nextInt(random.chance(0.3) ? 600_000 : 20_000);
            // A standby takes over, which has a journal of its own.
journal = random.chance(0.25) ? Journal.inMemory() : journal;
agentSkewMs = random.chance(0.2) ? (long) (random.nextGaussian() * 3_600_000) : agentSkewMs;
        }
        if (agent == null && lastDecisionMs == world.nowMs && random.chance(0.3)) {
 // The agent comes back to a decision that has not expired, but has been forbidden since.
 faults.setPaused(true);
 agentDownUntilMs = world.nowMs + 30_000;
}
if (proxmox != null && random.chance(0.01)) {
 random.pick(world.hosts.values()).blindUntilMs = world.nowMs + random.nextInt(900_000);
}
if (random.chance(0.005)) { leaderDownUntilMs = world.nowMs + random.nextInt(400_000);
        }
        if (random.chance(0.004)) {
            kafkaDownUntilMs = world.nowMs + random.nextInt(400_000);
        }
        if (random.chance(0.002)) {
            clockAheadUntilMs = world.nowMs + random.nextInt(300_000);
        }
    }

    private void step(int step) {
        world.nowMs += STEP_MS;
        platform.advance();
if (proxmox != null) { proxmox.defineNewGuests(); }
        if (agent == null && world.nowMs >= agentDownUntilMs) {
            startAgent();
        }
        if (agent != null) {
            agent.advance(world.nowMs + agentSkewMs);
            if (step % 3 == 0) {
                endInterval();
            }
        }
        if (world.nowMs >= kafkaDownUntilMs) {
            deliver();
        }
        checker.afterStep();
    }

    private void startAgent() {
        List<ServerProfile> servers = world.hosts.values().stream()
                .map(host -> Defaults.copy(host.profile))
                .toList();
        // Memory is known from telemetry alone, which a sleeping host does not give.
        servers.forEach(profile -> profile.setMemoryMib(null));
        agent = new AgentCore(
                proxmox == null ? new Platform(platform, platform, platform) : proxmox.driver(),
                new Inventory(servers, List.of(), FaultyPlatform.CORE_MHZ),
                journal,
                AgentOptions.live(Trust.POWER, Duration.ofSeconds(60)),
                NOPLogger.NOP_LOGGER,
                body -> backlog.add(new ClusterEvent("c", world.nowMs + agentSkewMs, Defaults.copy(body))));
        agent.configure(world.settings);
        checker.decisions.forEach(agent::onDecision);
    }

    private void endInterval() {
        try {
            agent.endInterval(world.nowMs + agentSkewMs)
                    .alerts()
                    .forEach(alert -> backlog.add(new ClusterEvent("c", world.nowMs + agentSkewMs, alert)));
        } catch (UnreachableException e) {
            assertThat(proxmox == null ? world.nowMs < platform.outageUntilMs : !checker.calm).as(e.getMessage()).isTrue();
        }
    }

    private void deliver() {
        // As the real backlog does, it drops reports and alerts that have grown old.
        backlog.removeIf(
                event -> !(event.getBody() instanceof ActionOutcome || event.getBody() instanceof ServerProfile)
                        && world.nowMs + agentSkewMs - event.getTimeMs() > 30_000);
        log.addAll(backlog);
        // A batch whose acknowledgement was lost is sent again.
        if (!random.chance(platform.faultChance / 4)) {
            backlog.clear();
        }
        if (world.nowMs < leaderDownUntilMs) {
            return;
        }
        log.add(new ClusterEvent(
                "c", world.nowMs + (world.nowMs < clockAheadUntilMs ? 86_400_000 : 0), new Tick(true)));
        log.forEach(this::handle);
        log.clear();
        if (agent != null) {
            agent.advance(world.nowMs + agentSkewMs);
        }
    }

    private void handle(ClusterEvent event) {
        plant.accept((SpecificRecord) event.getBody());
        Leader.Result result = leader.handle(event);
        for (Decision made : result.decisions()) {
            Decision decision = Defaults.copy(made);
            lastBusyMs = world.nowMs;
            lastDecisionMs = world.nowMs;
checker.note(decision);
            if (agent != null) {
                agent.onDecision(decision);
            }
        }
        if (result.status() != null && agent != null) {
            lastBusyMs = result.status().getPendingActions() > 0 ? world.nowMs : lastBusyMs;
            plant.accept(result.status());
            agent.onStatus(result.status(), world.nowMs + agentSkewMs);
        }
    }
}
