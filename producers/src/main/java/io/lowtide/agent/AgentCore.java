package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Trust;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.Commands;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.Platform;
import io.lowtide.platform.Scheduler;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * All of an agent's logic, without threads, Kafka or a clock of its own. A live agent, a replay and the fault simulation each
 * call it on their own platform. For one thread.
 */
public final class AgentCore {
    private static final long REPAIR_EVERY_MS = 1000;

    private final ManagedServers servers;
    private final DecisionExecutor executor;
    private final LeaseKeeper lease;
    private final GuestControl guests;
    private final AutostartTransfer autostart;
    private final WrongBmcRecovery wrongBmcs;
    private final QuorumRecovery quorum;
    private final AgentOptions options;
    private final Consumer<SpecificRecord> events;
    private final @Nullable Scheduler scheduler;
    private final @Nullable WaitingGuests waiting;
    private final @Nullable SupersededGuests superseded;
    private long nextWaitingMs = Long.MIN_VALUE;
    private @Nullable ClusterStatus status;
    private @Nullable String outage;
    private @Nullable Long outageToldMs;
    private @Nullable Long nextRepairMs;

    /** Events go to the consumer in the order in which the leader must get them. */
    public AgentCore(AgentContext context, Consumer<SpecificRecord> events) {
        Platform platform = context.platform();
        guests = platform.guests();
        lease = new LeaseKeeper(context, events);
        servers = new ManagedServers(context, event -> {
            if (!standingBy()) {
                events.accept(event);
            }
        });
        options = context.options();
        this.events = events;
        autostart = new AutostartTransfer(guests, context.journal(), servers);
        wrongBmcs = new WrongBmcRecovery(context, servers, events);
        quorum = new QuorumRecovery(context, servers);
        scheduler = platform.observer().scheduler().orElse(null);
        waiting = scheduler == null ? null : new WaitingGuests(scheduler, servers.reports(), events);
        superseded = scheduler == null ? null : new SupersededGuests(scheduler, servers, events);
        executor = new DecisionExecutor(
                new ExecutionContext(platform, servers, context.journal(), autostart, options),
                lease,
                context.log(),
                events);
    }

    /**
     * What the servers' managers made of an interval.
     *
     * @param alerts their warnings and requests, for the caller to send after the reports
     * @param localRises how many applications asked for more CPU on servers that could settle that alone
     * @param inClusterRises how many asked for more CPU on servers that turned to the leader
     */
    public record Interval(List<SpecificRecord> alerts, int localRises, int inClusterRises) {}

    /** Reads the platform and reports on each server that answers. Throws {@link UnreachableException} in an outage. */
    public Interval endInterval(long nowMs) {
        // The leader must hear of a new agent before that agent's reports lead to a decision.
        lease.renewIfDue(nowMs);
        try {
            Interval interval = servers.endInterval(nowMs);
            noteOutage(options.live() && servers.noneAnswers() ? "its agent reaches none of the servers" : null, nowMs);
            if (standingBy()) {
                return new Interval(List.of(), 0, 0);
            }
            if (superseded != null) {
                superseded.afterReading(status);
            }
            if (waiting != null && status != null) {
                waiting.advance(nowMs);
                waiting.report(status, nowMs);
            }
            return interval;
        } catch (UnreachableException e) {
            servers.noteOutage(nowMs);
            noteOutage(requireNonNullElse(e.getMessage(), "its telemetry fails"), nowMs);
            throw e;
        }
    }

    private void noteOutage(@Nullable String cause, long nowMs) {
        outage = cause;
        if (cause == null) {
            outageToldMs = null;
        } else if (!standingBy() && (outageToldMs == null || nowMs - outageToldMs >= intervalMs())) {
            outageToldMs = nowMs;
            events.accept(Commands.outage(cause));
        }
    }

    /** Why the last reading showed no server, if it showed none. */
    public Optional<String> outage() {
        return Optional.ofNullable(outage);
    }

    /** Whether another agent acts on the cluster, and reports on it. */
    public boolean standingBy() {
        return lease.standingBy();
    }

    /** Takes the settings that the managers go by. A live agent learns only the intervals, from the status. */
    public void configure(Settings settings) {
        servers.configure(settings);
    }

    public long intervalMs() {
        return servers.intervalMs();
    }

    public void onStatus(ClusterStatus status, long nowMs) {
        if (lease.follow(status)) {
            servers.reintroduceAll();
        }
        this.status = status;
        servers.follow(status);
        if (options.live() && !standingBy()) {
            servers.dropForgotten(status);
        }
        executor.onStatus(status, nowMs);
        if (superseded != null && servers.hasRead() && outage == null && !standingBy()) {
            superseded.follow(status);
        }
        if (scheduler != null && options.trust() != Trust.ADVISE && lease.granted() && servers.hasRead()) {
            scheduler.keepClosed(
                    Set.copyOf(requireNonNullElse(status.getClosedServers(), List.of())), servers.knownOff());
        }
    }

    /** A repeat is harmless. The decision starts in a later {@link #advance}, once a status says that it may. */
    public void onDecision(Decision decision) {
        executor.onDecision(decision);
        if (waiting != null) {
            waiting.onDecision(decision);
        }
    }

    /** For a simulated platform, whose calls take no time. */
    public void advance(long nowMs) {
        advance(() -> nowMs);
    }

    /** Starts what may start, and follows what is under way. A platform's calls may block, so each start asks the time anew. */
    public void advance(LongSupplier clockMs) {
        long nowMs = clockMs.getAsLong();
        lease.renewIfDue(nowMs);
        guests.poll();
        servers.collectPowerReadings(nowMs);
        executor.advance(clockMs);
        // Waits for a status, which shows that the leader knows the servers. Before that, it would reject every
        // request.
        if (waiting != null
                && status != null
                && servers.hasRead()
                && outage == null
                && !standingBy()
                && nowMs >= nextWaitingMs) {
            nextWaitingMs = nowMs + REPAIR_EVERY_MS;
            waiting.advance(nowMs);
        }
        if (status != null
                && options.live()
                && options.trust() != Trust.ADVISE
                && (nextRepairMs == null || nowMs >= nextRepairMs)) {
            nextRepairMs = nowMs + REPAIR_EVERY_MS;
            repair(status, clockMs.getAsLong());
        }
    }

    /** What the agent puts right by itself, with no decision. */
    private void repair(ClusterStatus latest, long nowMs) {
        autostart.advance(lease.mayStart(nowMs), latest.getTimeMs(), nowMs);
        // A machine that was switched off by mistake is switched on again also while Kafka is down.
        boolean switching = options.trust() == Trust.POWER && lease.granted();
        if (switching) {
            servers.all().forEach(server -> wrongBmcs.advance(server, latest.getPaused(), nowMs));
        }
        quorum.advance(switching, nowMs);
    }

    /** Wakes the sleepers of a cluster that has lost its quorum. Another thread may call this, while {@link #advance} is blocked. */
    public void watchQuorum(long nowMs) {
        quorum.watch(nowMs);
    }

    /** How many decisions it has taken up and not yet answered. */
    public int unanswered() {
        return executor.unanswered();
    }
}
