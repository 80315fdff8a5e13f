package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.Require;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.List;

/** Every way in which an action ends. Each frees its reservation. */
public final class Endings {
    private static final int MOST_DOUBLINGS = 4;

    private final Cluster cluster;
    private final Outbox outbox;
    private final Admission admission;

    public Endings(Cluster cluster, Outbox outbox, Admission admission) {
        this.cluster = cluster;
        this.outbox = outbox;
        this.admission = admission;
    }

    /** An outcome for an action that has ended already is a repeat, or late, and changes nothing. */
    public void outcome(ActionOutcome outcome) {
        Action action = cluster.pending().issuedAs(outcome.getDecisionId());
        if (action == null) {
            Require.that(
                    wasIssued(outcome.getDecisionId()),
                    "decisionId '" + outcome.getDecisionId() + "' names no decision of this cluster");
        } else if (outcome.getKind() == OutcomeKind.DONE) {
            done(action);
        } else {
            boolean refused = outcome.getKind() == OutcomeKind.REFUSED;
            String detail = outcome.getDetail()
                    .substring(0, Math.min(300, outcome.getDetail().length()))
                    .replaceAll("\\p{Cc}", " ");
            failed(
                    action,
                    (refused ? "was refused" : "failed") + (detail.isEmpty() ? "" : " (" + detail + ")"),
                    !refused,
                    refused ? cluster.window().intervalMs() : cluster.silenceMs());
        }
    }

    private boolean wasIssued(String decisionId) {
        String number = decisionId.startsWith(cluster.id() + "-")
                ? decisionId.substring(cluster.id().length() + 1)
                : "";
        return number.matches("[1-9]\\d{0,17}")
                && Long.parseLong(number) <= cluster.state().getSequence();
    }

    public void done(Action action) {
        Server server = action.server();
        cluster.pending().remove(action);
        server.edit().setFailures(0);
        switch (action.kind()) {
            case ADMIT -> arrive(requireNonNull(action.newApp()), server);
            case MIGRATE -> moved(requireNonNull(action.app()), server);
            case SCALE_OUT -> {
                App replica = requireNonNull(action.newApp());
                share(replica.familyId(), action.state().getKeptShare());
                arrive(replica, server);
                replica.edit().setMovedMs(cluster.nowMs());
            }
            case SCALE_IN -> {
                App replica = requireNonNull(action.app());
                cluster.removeApp(replica);
                int left = cluster.family(replica.familyId()).size();
                share(replica.familyId(), (left + 1.0) / Math.max(1, left));
            }
            case WAKE -> {
                server.setPower(PowerState.AWAKE);
                server.edit().setHeardMs(cluster.nowMs());
                server.edit().setOverloadedShare(0);
                server.edit().setInDoubt(false);
            }
            case SLEEP -> slept(server);
            default -> server.setFrequency(requireNonNull(action.decision().getFrequencyMhz()));
        }
    }

    /** Records a move, whoever made it. */
    public void moved(App app, Server target) {
        app.edit().setPreviousServerId(requireNonNull(app.host()).id());
        app.edit().setMovedMs(cluster.nowMs());
        arrive(app, target);
    }

    private void arrive(App app, Server server) {
        if (app.host() == null) {
            app.edit().setClassChangedPlan(cluster.state().getPlans());
        }
        cluster.place(app, server);
        app.edit().setSeenMs(cluster.nowMs());
        server.edit().setReportedEmpty(false);
    }

    private void share(String familyId, double factor) {
        for (App member : cluster.family(familyId)) {
            member.edit();
            member.demand().scale(factor);
            if (member.host() == null) {
                cluster.pending().store(requireNonNull(member.action()));
            }
        }
    }

    private void slept(Server server) {
        if (server.apps().isEmpty()) {
            server.setPower(PowerState.ASLEEP);
            // A server comes back at full speed.
            server.setFrequency(0);
            server.edit().setInDoubt(false);
            return;
        }
        server.edit().setPower(PowerState.AWAKE);
        server.edit().setHeardMs(-1);
        outbox.escalate(
                server,
                ReasonCode.ACTION_FAILED,
                server.id() + " was put to sleep after it had reported "
                        + Words.count(server.apps().size(), "new application") + ". Wake it by hand.");
    }

    /** Gives up on issued actions whose outcome is overdue. */
    public void expire() {
        for (Action action : cluster.pending().all()) {
            if (!action.issued() || cluster.nowMs() < action.state().getDeadlineMs()) {
                continue;
            }
            if (action.kind() == DecisionKind.SLEEP
                    && !action.server().heardRecently()
                    && action.server().apps().isEmpty()) {
                // It has stopped reporting, so only the outcome was lost.
                done(action);
            } else {
                failed(
                        action,
                        "got no outcome in time",
                        true,
                        Math.max(cluster.silenceMs(), 1000L * cluster.settings().getActionTimeoutSeconds()));
            }
        }
    }

    /** If it may have started, the back-off must outlast any report that was written before that. */
    private void failed(Action action, String how, boolean mayHaveStarted, long backoffMs) {
        Server server = action.server();
        backOff(server, backoffMs);
        if (mayHaveStarted && action.isMove()) {
            backOff(action.source(), backoffMs);
        }
        abandon(action, mayHaveStarted);
        if (action.kind() == DecisionKind.WAKE) {
            server.edit().setPower(PowerState.ASLEEP);
        } else if (action.kind() == DecisionKind.SLEEP) {
            server.edit().setPower(PowerState.AWAKE);
            server.edit().setReportedEmpty(false);
        }
        if (action.kind() == DecisionKind.WAKE) {
            outbox.escalate(
                    server,
                    ReasonCode.ACTION_FAILED,
                    "The wake of " + server.id() + " " + how + ". Other servers are tried first for a while.");
        } else if (action.kind() == DecisionKind.ADMIT) {
            Decision decision = Action.decision(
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

    private void backOff(Server server, long baseMs) {
        ServerState state = server.edit();
        state.setBackoffUntilMs(Math.max(state.getBackoffUntilMs(), cluster.nowMs() + (baseMs << state.getFailures())));
        state.setFailures(Math.min(MOST_DOUBLINGS, state.getFailures() + 1));
    }

    private void abandon(Action action, boolean mayHaveStarted) {
        cluster.pending().remove(action);
        if (mayHaveStarted && action.arriving() != null) {
            action.server().edit().setInDoubt(true);
        }
        if (action.isMove() && action.reason() == ReasonCode.CONSOLIDATION) {
            stopEvacuation(action.source());
        }
    }

    /** An evacuation is all or nothing, so the moves that have not started are called off. */
    public void stopEvacuation(Server server) {
        server.edit().setEvacuating(false);
        for (App app : server.apps()) {
            Action action = app.action();
            if (action != null && !action.issued() && action.reason() == ReasonCode.CONSOLIDATION) {
                cluster.pending().remove(action);
            }
        }
    }

    /** Calls off an action that waits. An admission looks for another target. */
    public void cancel(Action action) {
        abandon(action, false);
        if (action.kind() == DecisionKind.ADMIT) {
            admission.retry(action);
        }
    }

    /** Ends an application's action, because the application has stopped or turned up elsewhere. */
    public void overtaken(App app, ReasonCode reason, String cause) {
        Action action = app.action();
        if (action == null) {
            return;
        }
        if (action.issued() && action.arriving() != null) {
            // The decision is out, and may be carried out until it expires.
            ServerState target = action.server().edit();
            target.setBackoffUntilMs(
                    Math.max(target.getBackoffUntilMs(), action.state().getDeadlineMs()));
        }
        abandon(action, action.issued());
        if (action.kind() == DecisionKind.ADMIT && !action.issued()) {
            admission.withdraw(action, reason, cause);
        }
    }

    /** Removes an application that no longer runs. */
    public void drop(App app) {
        overtaken(app, ReasonCode.CANCELLED, "it was stopped before its server was ready");
        cluster.removeApp(app);
    }

    /** Removes a server with all that it holds. */
    public void forget(Server server) {
        server.edit().setDrained(true);
        List.copyOf(server.apps()).forEach(this::drop);
        for (Action action : cluster.pending().all()) {
            if (action.server() != server || !cluster.pending().contains(action)) {
                continue;
            }
            if (action.issued()) {
                abandon(action, false);
            } else {
                cancel(action);
            }
        }
        cluster.removeServer(server);
    }
}
