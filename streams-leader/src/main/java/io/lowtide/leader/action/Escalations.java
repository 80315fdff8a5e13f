package io.lowtide.leader.action;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.model.Units;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Opens conditions with an ESCALATE, and notes their ends in the history. */
public record Escalations(Cluster cluster, Outbox outbox) {
    /** Opens a condition, or brings the words of an open one up to date. */
    public void raise(Condition found) {
        ConditionState open =
                cluster.conditions().get(found.getKind(), found.getSubject()).orElse(null);
        // Another fault of a server may need another remedy, so it is told anew.
        if (open == null
                || (found.getKind() == ConditionKind.SERVER_FAULT
                        && !found.getCause().equals(open.getCondition().getCause()))) {
            escalate(found, null);
            return;
        }
        found.setSinceMs(open.getCondition().getSinceMs());
        ConditionState next = new ConditionState(found, open.getDecisionId(), null);
        if (!next.equals(open)) {
            cluster.conditions().put(next);
        }
    }

    /** Escalates a new failure, even if its condition is open already. The request is the one that has failed, if any. */
    public void escalate(Condition found, @Nullable String requestId) {
        Decision decision = Action.blankDecision(
                DecisionKind.ESCALATE, reasonOf(found.getKind()), found.getCause() + " " + found.getRemedy());
        decision.setConditionKind(found.getKind());
        decision.setServerId(found.getServerId());
        decision.setAppId(subjectApp(found));
        decision.setRequestId(requestId);
        outbox.send(decision);
        outbox.history().addDecision(HistoryKind.ESCALATION, decision);
        found.setSinceMs(cluster.conditions()
                .get(found.getKind(), found.getSubject())
                .map(open -> open.getCondition().getSinceMs())
                .orElse(cluster.nowMs()));
        cluster.conditions().put(new ConditionState(found, decision.getId(), null));
    }

    public void end(ConditionState open) {
        Condition condition = open.getCondition();
        cluster.conditions().remove(condition);
        long durationMs = Math.max(0, cluster.nowMs() - condition.getSinceMs());
        HistoryEntry entry = outbox.history()
                .add(HistoryKind.RESOLUTION, "Ended after " + Units.span(durationMs) + ": " + condition.getCause());
        entry.setConditionKind(condition.getKind());
        entry.setDecisionId(open.getDecisionId());
        entry.setReason(reasonOf(condition.getKind()));
        entry.setServerId(condition.getServerId());
        entry.setAppId(subjectApp(condition));
        entry.setDurationMs(durationMs);
    }

    /** Ends the chosen conditions on an operator's word, and returns whether there was one. */
    public boolean endAll(Predicate<Condition> chosen) {
        List<ConditionState> ended = cluster.conditions().all().stream()
                .filter(open -> chosen.test(open.getCondition()))
                .toList();
        ended.forEach(this::end);
        return !ended.isEmpty();
    }

    /** An operator says that an application need not run, so no condition waits for it. Returns whether one did. */
    public boolean stopAwaiting(String appId) {
        boolean awaited = endAll(open -> awaits(open, appId) && open.getAppIds().size() == 1);
        for (ConditionState open : cluster.conditions().all()) {
            Condition condition = open.getCondition();
            if (awaits(condition, appId)) {
                condition.setAppIds(condition.getAppIds().stream()
                        .filter(id -> !id.equals(appId))
                        .toList());
                cluster.conditions().put(open);
                awaited = true;
            }
        }
        return awaited;
    }

    private static boolean awaits(Condition condition, String appId) {
        return (condition.getKind() == ConditionKind.GUESTS_DOWN || condition.getKind() == ConditionKind.GUEST_MISSING)
                && condition.getAppIds().contains(appId);
    }

    private static @Nullable String subjectApp(Condition condition) {
        return condition.getAppIds().equals(List.of(condition.getSubject())) ? condition.getSubject() : null;
    }

    /** The reasons are older than the kinds, and consumers may go by them. */
    private static ReasonCode reasonOf(ConditionKind kind) {
        return switch (kind) {
            case INTERNAL_ERROR, UNKNOWN -> ReasonCode.INTERNAL_ERROR;
            case NO_TELEMETRY, SERVER_SILENT -> ReasonCode.NO_TELEMETRY;
            case GUEST_AT_RISK,
                    GUEST_RUNS_TWICE,
                    SERVER_OFF,
                    GUESTS_DOWN,
                    SHUTDOWN_UNCONFIRMED,
                    GUEST_LIST_IN_DOUBT,
                    SERVER_FAULT,
                    SERVER_HELD,
                    SERVER_NEEDED -> ReasonCode.SERVER_IN_DOUBT;
            case OUT_OF_MEMORY, OVERLOAD, SHORT_OF_CPU, GUEST_WAITS -> ReasonCode.NO_TARGET;
            case GUEST_MISSING, WAKE_FAILED, ACTIONS_FAIL, HANDOVER_FAILED, PROPOSAL_FAILED -> ReasonCode.ACTION_FAILED;
            case MAINTENANCE_STOPPED -> ReasonCode.MAINTENANCE;
            case DRAIN_BLOCKED -> ReasonCode.DRAIN_BLOCKED;
            case RULE_BROKEN, UNKNOWN_NAME, POLICY_MISSING -> ReasonCode.RULE_REPAIR;
            case UNPROTECTED -> ReasonCode.SPARE_CAPACITY;
            case GUEST_STUCK -> ReasonCode.APP_STUCK;
        };
    }
}
