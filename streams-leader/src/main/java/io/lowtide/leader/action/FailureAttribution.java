package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Blame;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.DecisionKind;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Holds an action that did not succeed against the application or server that caused it, and escalates what keeps failing. */
public record FailureAttribution(Cluster cluster, Outbox outbox) {

    /**
     * An action's end without success.
     *
     * @param how a phrase such as "failed (no route to host)"
     * @param blame what the executor said, if anything
     */
    record Failure(ActionPhase phase, String how, @Nullable Blame blame, boolean mayStillRun) {
        boolean mayHaveStarted() {
            return phase != ActionPhase.REFUSED;
        }
    }

    /** To be called while the action is still open. */
    void attribute(Action action, Failure failure) {
        Server server = action.server();
        // What a platform's own scheduler has not placed still waits, and its agent asks for it again.
        if (action.kind() == DecisionKind.ADMIT
                && !server.spec().scheduled()
                && !(failure.phase() == ActionPhase.EXPIRED && failure.blame() == Blame.NOBODY)) {
            escalateMissing(
                    action,
                    server,
                    "The start of " + action.decision().getAppId() + " on " + server.id() + " " + failure.how() + ".",
                    action.isRestart()
                            ? "Mend the cause, and run 'lowtide recover "
                                    + action.decision().getSourceServerId() + "' again."
                            : "Ask again with a new request id.");
        }
        // A platform with its own scheduler ends an application in order to move it, so a failed move may have left
        // nothing running.
        if (server.spec().scheduled()
                && action.isMove()
                && failure.phase() == ActionPhase.FAILED
                && failure.blame() == Blame.NOBODY) {
            escalateMissing(
                    action,
                    action.source(),
                    "The move of " + action.decision().getAppId() + " " + failure.how() + ".",
                    "See that it or a replacement runs.");
        }
        if (failure.blame() == Blame.NOBODY) {
            if (action.kind() == DecisionKind.WAKE && failure.phase() == ActionPhase.REFUSED) {
                // Without a back-off, the moves that wait for the server would have it woken again at once.
                server.backoff().extendTo(cluster.nowMs() + 2 * cluster.reportPeriodMs());
            }
            return;
        }
        if (action.isMove()) {
            attributeMove(action, failure);
        } else if (action.kind() == DecisionKind.WAKE) {
            server.backoff().recordFailure(firstBackoffMs(failure));
            outbox.escalations()
                    .raise(Conditions.ofServer(
                            ConditionKind.WAKE_FAILED,
                            server,
                            "The wake of " + server.id() + " " + failure.how()
                                    + ". Other servers are tried first for a while.",
                            "Mend the cause, and try it with 'lowtide wake " + server.id() + "'."));
        } else if (failure.blame() != Blame.APP) {
            blameServer(server, action.kind().name().toLowerCase(Locale.ROOT).replace('_', ' '), failure);
        }
    }

    void escalateMissing(Action action, Server server, String cause, String remedy) {
        String appId = requireNonNull(action.decision().getAppId());
        outbox.escalations()
                .escalate(
                        Conditions.ofApp(
                                ConditionKind.GUEST_MISSING,
                                appId,
                                server,
                                cause,
                                remedy + " 'lowtide clear --app " + appId + "' says that it need not run."),
                        action.decision().getRequestId());
    }

    private void attributeMove(Action action, Failure failure) {
        Server target = action.server();
        Blame blame = requireNonNullElse(failure.blame(), Blame.UNKNOWN);
        boolean unexplained = blame == Blame.UNKNOWN;
        if (blame == Blame.TARGET || (unexplained && (failure.phase() != ActionPhase.FAILED || target.silent()))) {
            blameServer(target, "move to it", failure);
        }
        if (failure.phase() == ActionPhase.EXPIRED) {
            // No one is carrying decisions out, so a move to another target would only expire too.
            requireNonNull(action.app())
                    .moveFailures()
                    .delayRetry(target.backoff().untilMs());
        } else if (blame == Blame.SOURCE) {
            requireNonNull(action.app()).moveFailures().delayRetry(cluster.nowMs() + cluster.reportPeriodMs());
        } else if (blame == Blame.APP || (unexplained && failure.phase() == ActionPhase.FAILED && !target.silent())) {
            blameApp(
                    action,
                    failure,
                    failure.mayStillRun() || (blame == Blame.APP && failure.phase() == ActionPhase.FAILED));
        }
    }

    private void blameApp(Action action, Failure failure, boolean conclusive) {
        recordAgainst(requireNonNull(action.app()), action.server(), failure.how(), conclusive);
    }

    /** Another try would stop a running application again, so there is none. */
    void blameReplacement(Action move, App replacement, String detail) {
        recordAgainst(replacement, move.server(), "failed (" + detail + ")", true);
    }

    private void recordAgainst(App app, Server target, String how, boolean conclusive) {
        app.moveFailures().record(target.id(), "to " + target.id() + " " + how, conclusive);
        stuck(app).ifPresent(outbox.escalations()::raise);
    }

    /** The condition of an application that is left where it is because its moves have failed, if it is. */
    public static Optional<Condition> stuck(App app) {
        Server host = requireNonNull(app.host());
        return app.moveFailures()
                .reasonStuck()
                .map(reason -> Conditions.ofApp(
                        ConditionKind.GUEST_STUCK,
                        app.id(),
                        host,
                        app.id() + " is left on " + host.id() + ": " + reason + ".",
                        "Mend the cause, and run 'lowtide clear --app " + app.id() + "'."));
    }

    private void blameServer(Server server, String what, Failure failure) {
        server.backoff().recordFailure(firstBackoffMs(failure));
        // With no outcome at all, nothing is known against the server.
        if (server.backoff().keepsFailing() && failure.phase() != ActionPhase.EXPIRED) {
            outbox.escalations()
                    .raise(Conditions.ofServer(
                            ConditionKind.ACTIONS_FAIL,
                            server,
                            "Actions on " + server.id() + " keep failing. The last " + what + " " + failure.how() + ".",
                            "Mend the cause, and run 'lowtide clear " + server.id() + "'."));
        }
    }

    /** If the action may have started, the back-off must outlast any report that was written before that. */
    private long firstBackoffMs(Failure failure) {
        return switch (failure.phase()) {
            case REFUSED -> cluster.window().intervalMs();
            case EXPIRED ->
                Math.max(cluster.silenceMs(), 1000L * cluster.settings().getActionTimeoutSeconds());
            default -> cluster.silenceMs();
        };
    }

    /** An application is about to arrive on a server, which shows that its earlier failures were their targets'. */
    void blameEarlierTargets(App app, Server reached) {
        for (String serverId : app.moveFailures().targets()) {
            Server earlier = cluster.server(serverId);
            if (earlier == null || earlier == reached) {
                continue;
            }
            earlier.backoff().recordPastFailure();
            if (earlier.backoff().keepsFailing()) {
                blameServer(
                        earlier,
                        "move to it",
                        new Failure(
                                ActionPhase.FAILED,
                                "failed, although " + app.id() + " could then move to " + reached.id(),
                                null,
                                false));
            }
        }
    }
}
