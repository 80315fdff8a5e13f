package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.agent.AgentContext;
import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Trust;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.event.Defaults;
import io.lowtide.platform.Platform;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.helpers.NOPLogger;

/** One real agent process. It crashes, loses its way to Kafka, and has a clock of its own. */
final class FaultyAgent {
    private static final String SHARED_ID = "copied";

    private final String clusterId;
    private final World world;
    private final SeededRandom random;
    private final TruthChecker checker;
    private final Collection<World.Host> hosts;
    private final Supplier<Platform> platform;
    private final Plant plant;

    /** What it has yet to hand to Kafka, and the decisions that it has yet to read from there. */
    private final List<ClusterEvent> backlog = new ArrayList<>();

    private final List<Decision> unread = new ArrayList<>();
    private Journal journal = Journal.inMemory();
    private AgentCore core;
    private Platform connected;
    private String agentId;
    private long skewMs;
    private long downUntilMs;
    private long cutOffUntilMs;

    FaultyAgent(
            String clusterId,
            SeededRandom random,
            TruthChecker checker,
            Collection<World.Host> hosts,
            Supplier<Platform> platform,
            Plant plant) {
        this.clusterId = clusterId;
        this.random = random;
        this.checker = checker;
        this.hosts = hosts;
        this.platform = platform;
        this.plant = plant;
        world = checker.world;
    }

    void breakSoftware() {
        if (random.chance(0.012)) {
            stop();
            downUntilMs = world.nowMs + random.nextInt(random.chance(0.3) ? 600_000 : 20_000);
            // It comes back on another machine, or has lost its folder.
            journal = random.chance(0.25) ? Journal.inMemory() : journal;
            skewMs = random.chance(0.2) ? (long) (random.nextGaussian() * 3_600_000) : skewMs;
        }
        if (random.chance(0.003)) {
            cutOffUntilMs = world.nowMs + random.nextInt(200_000);
        }
    }

    /** Returns what stops the agent, and gives it the present journal in a new folder. */
    Runnable backUp() {
        List<String> lines = journal.lines();
        return () -> {
            stop();
            journal = Journal.inMemory();
            journal.restore(lines);
        };
    }

    private void stop() {
        if (core != null) {
            connected.observer().close();
        }
        core = null;
        backlog.clear();
    }

    boolean isDown() {
        return core == null;
    }

    boolean connected() {
        return core != null && world.nowMs >= cutOffUntilMs;
    }

    void startIn(long delayMs) {
        downUntilMs = world.nowMs + delayMs;
    }

    void mend() {
        downUntilMs = 0;
        cutOffUntilMs = 0;
    }

    /** The supplier says whether the platform may be out of reach now. */
    void step(boolean endsInterval, BooleanSupplier outage) {
        if (core == null && world.nowMs >= downUntilMs) {
            start();
        }
        advance();
        if (core != null && endsInterval) {
            try {
                core.endInterval(world.nowMs + skewMs).alerts().forEach(this::enqueue);
            } catch (UnreachableException e) {
                assertThat(outage.getAsBoolean()).as(e.getMessage()).isTrue();
            }
        }
    }

    void advance() {
        if (core != null) {
            checker.actingAgent = this;
            core.advance(world.nowMs + skewMs);
        }
    }

    private void start() {
        List<ServerProfile> servers =
                hosts.stream().map(host -> Defaults.copy(host.profile)).toList();
        // Memory is known from telemetry alone, which a sleeping host does not give.
        servers.forEach(profile -> profile.setMemoryMib(null));
        connected = platform.get();
        core = new AgentCore(
                new AgentContext(
                        plant.wrap(connected),
                        new Inventory(servers, List.of(), FaultyPlatform.CORE_MHZ),
                        journal,
                        AgentOptions.live(Trust.POWER, Duration.ofSeconds(world.settings.getActionTimeoutSeconds())),
                        NOPLogger.NOP_LOGGER),
                this::enqueue);
        core.configure(world.settings);
        unread.clear();
        checker.decisions.stream()
                .filter(decision -> decision.getClusterId().equals(clusterId))
                .forEach(unread::add);
    }

    private void enqueue(SpecificRecord body) {
        SpecificRecord copy = Defaults.copy(body);
        if (plant.agentsShareAnId() && copy instanceof OperatorCommand command && command.getAgentId() != null) {
            agentId = command.getAgentId();
            command.setAgentId(SHARED_ID);
        }
        backlog.add(new ClusterEvent(clusterId, world.nowMs + skewMs, copy));
    }

    void sendTo(List<ClusterEvent> log, double faultChance) {
        if (!connected()) {
            return;
        }
        // As the real backlog does, it drops reports and alerts that have grown old.
        backlog.removeIf(event -> (event.getBody() instanceof LoadReport
                        || event.getBody() instanceof LoadWarning
                        || event.getBody() instanceof ImperativeRequest)
                && world.nowMs + skewMs - event.getTimeMs() > 30_000);
        log.addAll(backlog);
        // A batch whose acknowledgement was lost is sent again.
        if (!random.chance(faultChance / 4)) {
            backlog.clear();
        }
    }

    void receive(List<Decision> decisions, ClusterStatus status) {
        unread.addAll(decisions);
        if (!connected()) {
            return;
        }
        unread.forEach(core::onDecision);
        unread.clear();
        if (status != null) {
            ClusterStatus own = plant.agentsShareAnId() ? Defaults.copy(status) : status;
            if (own.getLease() != null && own.getLease().getAgentId().equals(SHARED_ID)) {
                own.getLease().setAgentId(String.valueOf(agentId));
            }
            core.onStatus(own, world.nowMs + skewMs);
        }
    }
}
