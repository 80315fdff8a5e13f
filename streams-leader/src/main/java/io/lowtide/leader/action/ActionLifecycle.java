package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Require;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.PowerTransition;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Units;
import java.util.List;

/** Every way in which an action ends. Each frees its reservation. */
public final class ActionLifecycle {

    private final Cluster cluster;
    private final Outbox outbox;
    private final Admission admission;

    public ActionLifecycle(Cluster cluster, Outbox outbox, Admission admission) {
        this.cluster = cluster;
        this.outbox = outbox;
        this.admission = admission;
    }

    /** An outcome for an action that has ended already is a repeat, or late, and changes nothing. */
    public void applyOutcome(ActionOutcome outcome) {
        Action action = cluster.pending().issuedAs(outcome.getDecisionId());
        if (action == null) {
            Require.that(
                    wasIssued(outcome.getDecisionId()),
                    "decisionId '" + outcome.getDecisionId() + "' names no decision of this cluster");
        } else if (outcome.getKind() == OutcomeKind.DONE) {
            complete(action);
        } else {
            boolean refused = outcome.getKind() == OutcomeKind.REFUSED;
            String detail = outcome.getDetail()
                    .substring(0, Math.min(300, outcome.getDetail().length()))
                    .replaceAll("\\p{Cc}", " ");
            fail(
                    action,
                    refused ? ActionPhase.REFUSED : ActionPhase.FAILED,
                    (refused ? "was refused" : "failed") + (detail.isEmpty() ? "" : " (" + detail + ")"),
                    refused ? cluster.window().intervalMs() : cluster.silenceMs());
        }
    }

    private boolean wasIssued(String decisionId) {
        String number = decisionId.startsWith(cluster.id() + "-")
                ? decisionId.substring(cluster.id().length() + 1)
                : "";
        return number.matches("[1-9]\\d{0,17}") && Long.parseLong(number) <= cluster.lastSequence();
    }

    public void complete(Action action) {
        Server server = action.server();
        cluster.pending().end(action, ActionPhase.DONE);
        server.backoff().recordSuccess();
        switch (action.kind()) {
            case ADMIT -> requireNonNull(action.newApp()).arriveOn(server);
            case MIGRATE -> requireNonNull(action.app()).arriveOn(server);
            case SCALE_OUT -> {
                App replica = requireNonNull(action.newApp());
                scaleFamily(replica.familyId(), action.keptShare());
                replica.arriveOn(server);
                replica.startRest();
            }
            case SCALE_IN -> {
                App replica = requireNonNull(action.app());
                cluster.removeApp(replica);
                int left = cluster.family(replica.familyId()).size();
                scaleFamily(replica.familyId(), (left + 1.0) / Math.max(1, left));
            }
            case WAKE -> {
                server.power().apply(PowerTransition.WAKE_DONE);
                server.reports().recordWake();
            }
            case SLEEP -> completeSleep(server);
            default -> server.setFrequency(requireNonNull(action.decision().getFrequencyMhz()));
        }
    }

    private void scaleFamily(String familyId, double factor) {
        cluster.family(familyId).forEach(member -> member.scaleDemand(factor));
    }

    private void completeSleep(Server server) {
        if (server.apps().isEmpty()) {
            server.power().apply(PowerTransition.SLEEP_DONE);
            // A server comes back at full speed.
            server.setFrequency(0);
            server.reports().setInDoubt(false);
            return;
        }
        server.power().apply(PowerTransition.SLEEP_NOT_DONE);
        server.reports().forgetLastReport();
        outbox.escalate(
                server,
                ReasonCode.ACTION_FAILED,
                server.id() + " was put to sleep after it had reported "
                        + Units.count(server.apps().size(), "new application") + ". Wake it by hand.");
    }

    /** Gives up on issued actions whose outcome is overdue. */
    public void expireOverdue() {
        for (Action action : cluster.pending().all()) {
            if (!action.issued() || cluster.nowMs() < action.deadlineMs()) {
                continue;
            }
            if (action.kind() == DecisionKind.SLEEP
                    && !action.server().reports().heardRecently()
                    && action.server().apps().isEmpty()) {
                // It has stopped reporting, so only the outcome was lost.
                complete(action);
            } else {
                fail(
                        action,
                        ActionPhase.EXPIRED,
                        "got no outcome in time",
                        Math.max(cluster.silenceMs(), 1000L * cluster.settings().getActionTimeoutSeconds()));
            }
        }
    }

    /** If it may have started, the back-off must outlast any report that was written before that. */
    private void fail(Action action, ActionPhase outcome, String how, long backoffMs) {
        boolean mayHaveStarted = outcome != ActionPhase.REFUSED;
        Server server = action.server();
        server.backoff().recordFailure(backoffMs);
        if (mayHaveStarted && action.isMove()) {
            action.source().backoff().recordFailure(backoffMs);
        }
        abandon(action, outcome, mayHaveStarted);
        if (action.kind() == DecisionKind.WAKE) {
            server.power().apply(PowerTransition.WAKE_NOT_DONE);
        } else if (action.kind() == DecisionKind.SLEEP) {
            server.power().apply(PowerTransition.SLEEP_NOT_DONE);
            server.reports().requireNewEmptyReport();
        }
        if (action.kind() == DecisionKind.WAKE) {
            outbox.escalate(
                    server,
                    ReasonCode.ACTION_FAILED,
                    "The wake of " + server.id() + " " + how + ". Other servers are tried first for a while.");
        } else if (action.kind() == DecisionKind.ADMIT) {
            Decision decision = Action.blankDecision(
                    DecisionKind.ESCALATE,
                    ReasonCode.ACTION_FAILED,
                    "The start of " + action.decision().getAppId() + " on " + server.id() + " " + how
                            + ". Ask again with a new request id.");
            decision.setServerId(server.id());
            decision.setAppId(action.decision().getAppId());
            decision.setRequestId(action.decision().getRequestId());
            outbox.send(decision);
        }
    }

    private void abandon(Action action, ActionPhase outcome, boolean mayHaveStarted) {
        cluster.pending().end(action, outcome);
        if (mayHaveStarted && action.arriving() != null) {
            action.server().reports().setInDoubt(true);
        }
        if (action.isMove() && action.reason() == ReasonCode.CONSOLIDATION) {
            stopEvacuation(action.source());
        }
    }

    /** An evacuation is all or nothing, so the moves that have not started are called off. */
    public void stopEvacuation(Server server) {
        server.setEvacuating(false);
        for (App app : server.apps()) {
            Action action = app.action();
            if (action != null && !action.issued() && action.reason() == ReasonCode.CONSOLIDATION) {
                cluster.pending().end(action, ActionPhase.CANCELLED);
            }
        }
    }

    /** Calls off an action that waits. An admission looks for another target. */
    public void cancel(Action action) {
        abandon(action, ActionPhase.CANCELLED, false);
        if (action.kind() == DecisionKind.ADMIT) {
            admission.retry(action);
        }
    }

    /** Ends an application's action, because the application has stopped or turned up elsewhere. */
    public void supersede(App app, ReasonCode reason, String cause) {
        Action action = app.action();
        if (action == null) {
            return;
        }
        boolean issued = action.issued();
        if (issued && action.arriving() != null) {
            // The decision is out, and may be carried out until it expires.
            action.server().backoff().extendTo(action.deadlineMs());
        }
        abandon(action, ActionPhase.SUPERSEDED, issued);
        if (action.kind() == DecisionKind.ADMIT && !issued) {
            admission.withdraw(action, reason, cause);
        }
    }

    /** Removes an application that no longer runs. */
    public void removeApp(App app) {
        supersede(app, ReasonCode.CANCELLED, "it was stopped before its server was ready");
        cluster.removeApp(app);
    }

    /** Removes a server with all that it holds. */
    public void removeServer(Server server) {
        server.setDrained(true);
        List.copyOf(server.apps()).forEach(this::removeApp);
        for (Action action : cluster.pending().all()) {
            if (action.server() != server || !action.phase().isOpen()) {
                continue;
            }
            if (action.issued()) {
                abandon(action, ActionPhase.SUPERSEDED, false);
            } else {
                cancel(action);
            }
        }
        cluster.removeServer(server);
    }
}
