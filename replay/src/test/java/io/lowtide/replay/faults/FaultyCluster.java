package io.lowtide.replay.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.FederationEvent;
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
import java.util.Collection;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.helpers.NOPLogger;

/** One cluster's real agent and leader, and the Kafka between them. Each of them, and each clock, fails now and then. */
final class FaultyCluster {
    final String id;
    final RestartingLeader leader;
    /** When the leader last decided something, and when it last did that or had an action pending. */
    long lastDecisionMs;

    long lastBusyMs;
    /** Whether the platform may be out of reach now. */
    BooleanSupplier outage = () -> false;

    Consumer<FederationEvent> toBroker = event -> {};

    private final World world;
    private final SeededRandom random;
    private final TruthChecker checker;
    private final Collection<World.Host> hosts;
    private final Supplier<Platform> platform;
    private final Consumer<SpecificRecord> plant;
    /** What the agent has yet to hand to Kafka, and what the leader has yet to read from it. */
    private final List<ClusterEvent> backlog = new ArrayList<>();

    private final List<ClusterEvent> log = new ArrayList<>();
    private Journal journal = Journal.inMemory();
    private AgentCore agent;
    private long idleMs;
    private long agentSkewMs;
    private long agentDownUntilMs;
    private long leaderDownUntilMs;
    private long kafkaDownUntilMs;
    private long clockAheadUntilMs;

    /** The plant may change each event on its way to the leader, and each status on its way to the agent. */
    FaultyCluster(
            String id,
            SeededRandom random,
            TruthChecker checker,
            Collection<World.Host> hosts,
            Supplier<Platform> platform,
            Consumer<SpecificRecord> plant) {
        this.id = id;
        this.random = random;
        this.checker = checker;
        this.hosts = hosts;
        this.platform = platform;
        this.plant = plant;
        world = checker.world;
        leader = new RestartingLeader(id, random, null);
        append(new OperatorCommand(CommandKind.CONFIGURE, null, world.settings));
    }

    void append(SpecificRecord body) {
        append(new ClusterEvent(id, world.nowMs, body));
    }

    void append(ClusterEvent event) {
        log.add(event);
    }

    void breakSoftware() {
        if (random.chance(0.012)) {
            agent = null;
            backlog.clear();
            agentDownUntilMs = world.nowMs + random.nextInt(random.chance(0.3) ? 600_000 : 20_000);
            // A standby takes over, which has a journal of its own.
            journal = random.chance(0.25) ? Journal.inMemory() : journal;
            agentSkewMs = random.chance(0.2) ? (long) (random.nextGaussian() * 3_600_000) : agentSkewMs;
        }
        if (random.chance(0.005)) {
            leaderDownUntilMs = world.nowMs + random.nextInt(400_000);
        }
        if (random.chance(0.004)) {
            kafkaDownUntilMs = world.nowMs + random.nextInt(400_000);
        }
        if (random.chance(0.002)) {
            clockAheadUntilMs = world.nowMs + random.nextInt(300_000);
        }
    }

    boolean agentIsDown() {
        return agent == null;
    }

    void startAgentIn(long delayMs) {
        agentDownUntilMs = world.nowMs + delayMs;
    }

    void mend() {
        agentDownUntilMs = 0;
        leaderDownUntilMs = 0;
        kafkaDownUntilMs = 0;
        clockAheadUntilMs = 0;
        lastBusyMs = world.nowMs;
    }

    void step(boolean endsInterval, double faultChance) {
        if (agent == null && world.nowMs >= agentDownUntilMs) {
            startAgent();
        }
        if (agent != null) {
            agent.advance(world.nowMs + agentSkewMs);
            if (endsInterval) {
                endInterval();
            }
        }
        if (world.nowMs >= kafkaDownUntilMs) {
            deliver(faultChance);
        }
    }

    private void startAgent() {
        List<ServerProfile> servers =
                hosts.stream().map(host -> Defaults.copy(host.profile)).toList();
        // Memory is known from telemetry alone, which a sleeping host does not give.
        servers.forEach(profile -> profile.setMemoryMib(null));
        agent = new AgentCore(
                platform.get(),
                new Inventory(servers, List.of(), FaultyPlatform.CORE_MHZ),
                journal,
                AgentOptions.live(Trust.POWER, Duration.ofSeconds(60)),
                NOPLogger.NOP_LOGGER,
                body -> backlog.add(new ClusterEvent(id, world.nowMs + agentSkewMs, Defaults.copy(body))));
        agent.configure(world.settings);
        checker.decisions.stream()
                .filter(decision -> decision.getClusterId().equals(id))
                .forEach(agent::onDecision);
    }

    private void endInterval() {
        try {
            agent.endInterval(world.nowMs + agentSkewMs)
                    .alerts()
                    .forEach(alert -> backlog.add(new ClusterEvent(id, world.nowMs + agentSkewMs, alert)));
        } catch (UnreachableException e) {
            assertThat(outage.getAsBoolean()).as(e.getMessage()).isTrue();
        }
    }

    private void deliver(double faultChance) {
        // As the real backlog does, it drops reports and alerts that have grown old.
        backlog.removeIf(
                event -> !(event.getBody() instanceof ActionOutcome || event.getBody() instanceof ServerProfile)
                        && world.nowMs + agentSkewMs - event.getTimeMs() > 30_000);
        log.addAll(backlog);
        // A batch whose acknowledgement was lost is sent again.
        if (!random.chance(faultChance / 4)) {
            backlog.clear();
        }
        if (world.nowMs < leaderDownUntilMs) {
            return;
        }
        log.add(new ClusterEvent(id, world.nowMs + (world.nowMs < clockAheadUntilMs ? 86_400_000 : 0), new Tick(true)));
        log.forEach(this::handle);
        log.clear();
        if (agent != null) {
            agent.advance(world.nowMs + agentSkewMs);
        }
    }

    private void handle(ClusterEvent event) {
        plant.accept((SpecificRecord) event.getBody());
        Leader.Result result = leader.handle(event);
        result.federationEvents().stream().map(Defaults::copy).forEach(toBroker);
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
            // A cluster that asks in vain for room elsewhere has an action pending for some seconds now and then.
            idleMs = result.status().getPendingActions() == 0 ? world.nowMs : idleMs;
            lastBusyMs = world.nowMs - idleMs > 120_000 ? world.nowMs : lastBusyMs;
            plant.accept(result.status());
            agent.onStatus(result.status(), world.nowMs + agentSkewMs);
        }
    }
}
