package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.Trust;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.Decisions;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/** Starts each decision at most once, and only while the leader says that it may. It follows each to its outcome. */
final class DecisionExecutor {
    /** A live leader sends a status every five seconds. An older one may be from before an operator's command. */
    private static final long FRESH_STATUS_MS = Duration.ofSeconds(20).toMillis();

    /** Once a batch has taken this long, its remaining starts wait for the next, with a newer status and a new look. */
    private static final long LONGEST_BATCH_MS = 1000;

    /** An outcome is sent again after a restart, unless its decision expired longer ago than this. */
    private static final long RESEND_MS = Duration.ofHours(1).toMillis();

    private static final Set<DecisionKind> POWER_KINDS =
            EnumSet.of(DecisionKind.WAKE, DecisionKind.SLEEP, DecisionKind.SET_FREQUENCY);

    private final ExecutionContext context;
    private final LeaseKeeper lease;
    private final Logger log;
    private final Consumer<SpecificRecord> events;

    /** Decisions that wait for a status, and the executions of those that have been taken up. Both are oldest first. */
    private final Map<Long, Decision> received = new TreeMap<>();

    private final Map<Long, Execution> executions = new TreeMap<>();
    private @Nullable ClusterStatus status;
    private long statusReceivedMs;
    private Set<Long> startable = Set.of();

    DecisionExecutor(ExecutionContext context, LeaseKeeper lease, Logger log, Consumer<SpecificRecord> events) {
        this.lease = lease;
        this.context = context;
        this.log = log;
        this.events = events;
    }

    void onStatus(ClusterStatus next, long nowMs) {
        if (next.getStartable() == null && status == null && context.options().trust() != Trust.ADVISE) {
            log.warn("The leader is of an earlier release, and does not say which decisions may start. Upgrade it");
        }
        status = next;
        statusReceivedMs = nowMs;
        startable = new HashSet<>(requireNonNullElse(next.getStartable(), List.of()));
        // A standby may have to finish what the acting agent starts.
        received.values().stream()
                .filter(decision -> (decision.getKind() == DecisionKind.MIGRATE || Decisions.isRestart(decision))
                        && startable.contains(decision.getSequence()))
                .forEach(context.autostart()::expect);
    }

    void onDecision(Decision decision) {
        boolean informs = decision.getKind() == DecisionKind.REJECT
                || decision.getKind() == DecisionKind.ESCALATE
                || decision.getKind() == DecisionKind.UNKNOWN;
        if (!informs && context.options().trust() != Trust.ADVISE && !executions.containsKey(decision.getSequence())) {
            received.put(decision.getSequence(), decision);
        }
    }

    int unanswered() {
        return received.size() + executions.size();
    }

    void advance(LongSupplier clockMs) {
        long nowMs = clockMs.getAsLong();
        ClusterStatus latest = status;
        if (latest == null || !context.servers().hasRead()) {
            return;
        }
        if (lease.granted()) {
            received.values().removeIf(decision -> takeUp(decision, latest, nowMs));
        } else {
            putBackUnstarted(latest);
        }
        List<Execution> due = new ArrayList<>();
        for (Execution execution : List.copyOf(executions.values())) {
            if (!execution.started() && lease.inherited(execution.decision)) {
                // Another agent has held the lease since this was taken up.
                executions.remove(execution.decision.getSequence());
                received.put(execution.decision.getSequence(), execution.decision);
            } else if (!execution.started() && withdrawn(execution.decision, latest)) {
                finish(
                        execution,
                        execution
                                .refused(Blame.NOBODY, "the leader has withdrawn it")
                                .orElseThrow());
            } else if ((execution.started() || mayStart(execution, nowMs)) && execution.due(nowMs)) {
                due.add(execution);
            }
        }
        advanceBatch(due, nowMs, clockMs);
    }

    private void advanceBatch(List<Execution> due, long lookMs, LongSupplier clockMs) {
        Observation seen = observe(due, lookMs);
        Set<String> sources = new LinkedHashSet<>();
        Long firstCheckMs = null;
        for (Execution execution : due) {
            Optional<ActionOutcome> outcome;
            if (execution.started()) {
                outcome = execution.follow(seen, lookMs);
            } else {
                long nowMs = clockMs.getAsLong();
                firstCheckMs = requireNonNullElse(firstCheckMs, nowMs);
                if (nowMs - firstCheckMs >= LONGEST_BATCH_MS || !mayStart(execution, nowMs)) {
                    continue;
                }
                outcome = execution.check(seen, lookMs).or(() -> start(execution, clockMs.getAsLong()));
            }
            outcome.ifPresent(ended -> {
                ended.setDurationMs(
                        execution.started() && !execution.rejoined()
                                ? Long.valueOf(execution.sinceStartMs(lookMs))
                                : null);
                finish(execution, ended);
                if (ended.getKind() == OutcomeKind.DONE && execution.decision.getSourceServerId() != null) {
                    sources.add(execution.decision.getSourceServerId());
                }
            });
        }
        sources.forEach(source -> seen.host(source).ifPresent(context.servers()::reportIfEmpty));
    }

    /** Returns a refusal if the right to start has run out during the checks, which may block for seconds. */
    private Optional<ActionOutcome> start(Execution execution, long nowMs) {
        if (!mayStart(execution, nowMs)) {
            return execution.refused(Blame.NOBODY, "the agent's lease or status grew too old during its checks");
        }
        execution.start(nowMs);
        return Optional.empty();
    }

    /** An agent without the lease neither starts nor refuses a decision. It still follows those that it has started. */
    private void putBackUnstarted(ClusterStatus latest) {
        executions.values().stream()
                .filter(execution -> !execution.started())
                .forEach(execution -> received.put(execution.decision.getSequence(), execution.decision));
        executions.values().removeIf(execution -> !execution.started());
        received.values()
                .removeIf(decision -> latest.getTimeMs() >= decision.getExpiresMs() + RESEND_MS
                        && !context.journal().wasStarted(decision));
    }

    /** Returns false if the decision must wait for a status that is as new as itself. */
    private boolean takeUp(Decision decision, ClusterStatus latest, long nowMs) {
        Optional<ActionOutcome> earlier = context.journal().outcome(decision);
        if (earlier.isPresent()) {
            earlier.filter(unused -> latest.getTimeMs() < decision.getExpiresMs() + RESEND_MS)
                    .ifPresent(events);
            return true;
        }
        boolean interrupted = context.journal().wasStarted(decision);
        if (!interrupted && latest.getTimeMs() >= decision.getExpiresMs()) {
            return true;
        }
        if (!interrupted && latest.getLastSequence() < decision.getSequence()) {
            return false;
        }
        if (!interrupted && lease.inherited(decision)) {
            // The earlier agent may have started this decision, so it is only watched. If it is closed, the leader's
            // deadline ends it.
            if (!startable.contains(decision.getSequence())) {
                return true;
            }
            interrupted = true;
        }
        Execution execution = Execution.of(context, decision);
        executions.put(decision.getSequence(), execution);
        if (context.options().trust() != Trust.POWER && POWER_KINDS.contains(decision.getKind())) {
            finish(
                    execution,
                    (interrupted
                                    ? execution.failed(
                                            Blame.NOBODY,
                                            "the agent was restarted during it, and may no longer switch power")
                                    : execution.refused(Blame.NOBODY, "the agent may not switch power (--trust)"))
                            .orElseThrow());
        } else if (interrupted) {
            log.info("{} was started before this agent was, and is followed to its end", decision.getId());
            execution.rejoin(nowMs);
        }
        return true;
    }

    /** The status lists a limited number of decisions, so a full list says nothing of later ones. */
    private boolean withdrawn(Decision decision, ClusterStatus latest) {
        List<Long> listed = latest.getStartable();
        return listed != null
                && !startable.contains(decision.getSequence())
                && (listed.size() < Limits.STARTABLE_DECISIONS
                        || decision.getSequence() < listed.get(listed.size() - 1));
    }

    private boolean mayStart(Execution execution, long nowMs) {
        return lease.mayStart(nowMs)
                && nowMs - statusReceivedMs <= FRESH_STATUS_MS
                && startable.contains(execution.decision.getSequence());
    }

    /** One look serves all executions that are due. */
    private Observation observe(List<Execution> due, long nowMs) {
        Set<String> serverIds = new HashSet<>();
        Set<Set<String>> added = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Execution execution : due) {
            // Many starts at once would each add every server again.
            Set<String> wanted = execution.serversToObserve();
            if (added.add(wanted)) {
                serverIds.addAll(wanted);
            }
        }
        try {
            List<HostReading> hosts = serverIds.isEmpty()
                    ? List.of()
                    : context.platform().observer().inspect(serverIds);
            hosts.forEach(host -> context.servers().refresh(host, nowMs));
            return new Observation(hosts, null);
        } catch (UnreachableException e) {
            return new Observation(List.of(), Require.oneLine(String.valueOf(e.getMessage())));
        }
    }

    private void finish(Execution execution, ActionOutcome outcome) {
        Decision decision = execution.decision;
        executions.remove(decision.getSequence());
        if (execution.isOnOwnServer() && (execution.started() || outcome.getKind() == OutcomeKind.DONE)) {
            // What a scheduler has placed is known from the next look, under its own name.
            context.servers().end(decision, outcome.getKind() == OutcomeKind.DONE && outcome.getServerId() == null);
        }
        if (execution.started() && execution.isOnOwnServer()) {
            context.platform()
                    .observer()
                    .scheduler()
                    .ifPresent(scheduler -> scheduler.announce(
                            requireNonNullElse(decision.getSourceServerId(), execution.serverId),
                            decision.getKind().name(),
                            outcome.getKind() + (outcome.getDetail().isEmpty() ? "" : " (" + outcome.getDetail() + ")")
                                    + ": " + decision.getExplanation(),
                            outcome.getKind() != OutcomeKind.DONE));
        }
        events.accept(outcome);
        execution.sequelTo(outcome).ifPresent(events);
        log.info(
                "{} {}{}: {}",
                decision.getId(),
                outcome.getKind(),
                outcome.getDetail().isEmpty() ? "" : " (" + outcome.getDetail() + ")",
                decision.getExplanation());
        context.journal().recordOutcome(decision, outcome);
    }
}
