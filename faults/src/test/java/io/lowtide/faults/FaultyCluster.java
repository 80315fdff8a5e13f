package io.lowtide.faults;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.Decision;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PowerPhase;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.Tick;
import io.lowtide.event.Defaults;
import io.lowtide.event.InvalidEventException;
import io.lowtide.leader.core.Leader;
import io.lowtide.platform.Platform;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;

/** One cluster's real leader, one or two real agents, and the Kafka between them. Each of them fails now and then. */
final class FaultyCluster {
    final String id;
    final RestartingLeader leader;
    final Collection<World.Host> hosts;
    final List<FaultyAgent> agents = new ArrayList<>();

    /** When the leader last decided something, and when it last did that or had an action pending. */
    long lastDecisionMs;

    long lastBusyMs;

    FailoverStatus failover;
    ClusterStatus status;
    List<Condition> conditions = List.of();
    final ConditionChecker conditionChecker;

    /** Since when Kafka and the leader have worked without a break, and since when all agents have too. */
    long leaderSoundSinceMs;

    long allSoundSinceMs;

    /** Whether the platform may be out of reach now. */
    BooleanSupplier outage = () -> false;

    /** Whether a host answers the platform now. */
    Predicate<World.Host> seen;

    Consumer<FederationEvent> toBroker = event -> {};

    /** Null unless plans wait for approval. */
    ApprovalChecker approvals;

    private final World world;
    private final SeededRandom random;
    private final TruthChecker checker;
    private final Plant plant;

    /** What the leader has yet to read from Kafka. */
    private final List<ClusterEvent> log = new ArrayList<>();

    private long leaderDownUntilMs;
    private long kafkaDownUntilMs;
    private long clockAheadUntilMs;
    private long stoppedUntilMs;

    FaultyCluster(
            String id,
            SeededRandom random,
            TruthChecker checker,
            Collection<World.Host> hosts,
            Supplier<Platform> platform,
            Plant plant) {
        this.id = id;
        this.random = random;
        this.checker = checker;
        this.hosts = hosts;
        this.plant = plant;
        world = checker.world;
        conditionChecker = new ConditionChecker(checker);
        leader = new RestartingLeader(id, random, null);
        for (int count = random.chance(0.3) ? 2 : 1; count > 0; count--) {
            agents.add(new FaultyAgent(id, random, checker, hosts, platform, plant));
        }
        append(new OperatorCommand(CommandKind.CONFIGURE, null, world.settings));
    }

    void append(SpecificRecord body) {
        append(new ClusterEvent(id, world.nowMs, body));
    }

    void append(ClusterEvent event) {
        log.add(event);
    }

    void breakSoftware() {
        agents.forEach(FaultyAgent::breakSoftware);
        if (random.chance(0.005)) {
            leaderDownUntilMs = world.nowMs + random.nextInt(400_000);
        }
        if (random.chance(0.004)) {
            kafkaDownUntilMs = world.nowMs + random.nextInt(400_000);
        }
        if (random.chance(0.002)) {
            clockAheadUntilMs = world.nowMs + random.nextInt(300_000);
        }
        if (agents.stream().anyMatch(FaultyAgent::isDown)) {
            allSoundSinceMs = world.nowMs;
        }
    }

    boolean anyAgentConnected() {
        return agents.stream().anyMatch(FaultyAgent::connected);
    }

    void mend() {
        agents.forEach(FaultyAgent::mend);
        leaderDownUntilMs = 0;
        kafkaDownUntilMs = 0;
        clockAheadUntilMs = 0;
        lastBusyMs = world.nowMs;
    }

    /** Returns what restores the backup, after the service has been gone for longer than any move or shutdown takes. */
    Runnable backUp() {
        Consumer<Plant> leaderBackup = leader.backUp(() -> world.nowMs);
        List<Runnable> journals = agents.stream().map(FaultyAgent::backUp).toList();
        List<ServerStatus> servers = leader.servers();
        Set<String> sleepers = leader.sleepers();
        return () -> {
            stoppedUntilMs = world.nowMs + 1_000_000;
            log.clear();
            conditions = List.of();
            leaderBackup.accept(plant);
            journals.forEach(Runnable::run);
            world.guests.values().forEach(guest -> guest.shownOn = null);
            for (ServerStatus server : servers) {
                World.Host host = world.hosts.get(server.getServerId());
                server.getAppIds().forEach(id -> world.guests.get(id).shownOn = host);
                host.heldGuestsInBackup = !server.getAppIds().isEmpty();
                host.drained = server.getDrained();
                host.unheardSinceRestore = true;
                host.toldToSleep |= server.getPower() == PowerState.FALLING_ASLEEP
                        || server.getPowerPhase() == PowerPhase.SHUTDOWN_UNCONFIRMED;
                host.sleptInBackup = sleepers.contains(host.id());
                host.blindUntilMs = 0;
                host.awaitsClearing |= server.getHeld();
                host.startedByHand = false;
            }
        };
    }

    void step(boolean endsInterval, double faultChance) {
        // A server that slept in the backup counts as asleep, so the manual has the operator see to one that has failed
        // since.
        for (World.Host host : hosts) {
            if (host.unheardSinceRestore && host.sleptInBackup && host.power != World.Power.ON) {
                host.autostart.clear();
            }
        }
        if (world.nowMs < stoppedUntilMs) {
            leaderSoundSinceMs = world.nowMs;
            allSoundSinceMs = world.nowMs;
            return;
        }
        agents.forEach(agent -> agent.step(endsInterval, outage));
        if (world.nowMs < Math.max(clockAheadUntilMs, Math.max(leaderDownUntilMs, kafkaDownUntilMs))) {
            leaderSoundSinceMs = world.nowMs;
        }
        if (leaderSoundSinceMs == world.nowMs || !agents.stream().allMatch(FaultyAgent::connected)) {
            allSoundSinceMs = world.nowMs;
        }
        if (world.nowMs < kafkaDownUntilMs) {
            return;
        }
        agents.forEach(agent -> agent.sendTo(log, faultChance));
        if (approvals != null) {
            approvals.answer(this);
        }
        if (world.nowMs < leaderDownUntilMs) {
            return;
        }
        log.add(new ClusterEvent(id, world.nowMs + (world.nowMs < clockAheadUntilMs ? 86_400_000 : 0), new Tick(true)));
        log.forEach(this::handle);
        log.clear();
        agents.forEach(FaultyAgent::advance);
    }

    private void handle(ClusterEvent event) {
        plant.change((SpecificRecord) event.getBody());

        Leader.Result result;
        try {
            result = leader.handle(event);
        } catch (InvalidEventException e) {
            // A late answer finds its proposal withdrawn, and a recovery may be ordered rashly. Nothing else may be
            // refused.
            if (event.getBody() instanceof OperatorCommand command
                    && (command.getProposalId() != null
                            || command.getKind() == CommandKind.RECOVER
                            || command.getKind() == CommandKind.CONFIRM_OFF
                            || (command.getKind() == CommandKind.CLEAR
                                    && e.getMessage().contains("are being restarted")))) {
                return;
            }
            throw e;
        }
        checker.noteEvent(event.getBody());
        result.federationEvents().stream().map(Defaults::copy).forEach(toBroker);
        List<Decision> decisions =
                result.decisions().stream().map(Defaults::copy).toList();
        for (Decision decision : decisions) {
            plant.change(decision);
            lastBusyMs = world.nowMs;
            lastDecisionMs = world.nowMs;
            checker.note(decision);
        }
        if (approvals != null) {
            approvals.note(event);
            decisions.forEach(approvals::judge);
            if (result.planned()) {
                approvals.look(leader.proposals());
            }
        }
        if (result.status() != null) {
            lastBusyMs = result.status().getPendingActions() > 0 ? world.nowMs : lastBusyMs;
            plant.change(result.status());
            failover = result.status().getFailover();
            status = result.status();
            conditions = result.status().getConditions();
        }
        agents.forEach(agent -> agent.receive(decisions, result.status()));
    }
}
