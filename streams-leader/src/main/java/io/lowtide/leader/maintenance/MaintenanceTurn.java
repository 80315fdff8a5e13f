package io.lowtide.leader.maintenance;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.MaintenanceStatus;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.event.Spares;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Takes the server whose turn it is in a rolling maintenance a step further, once in each round.
 * That server is drained, so the goals move its guests and wake what must stand in for it.
 */
public final class MaintenanceTurn {
    private static final long USUAL_SETTLE_MS = Duration.ofMinutes(5).toMillis();
    /** The command that runs a hook reports a timeout itself, with the hook's output, and gets this long to do so. */
    private static final long LAST_WORD_MS = Duration.ofMinutes(2).toMillis();

    private final Draft draft;
    private final Cluster cluster;
    private final MaintenancePhases phases;

    public MaintenanceTurn(Draft draft, Outbox outbox) {
        this.draft = draft;
        cluster = draft.cluster();
        phases = new MaintenancePhases(cluster, outbox);
    }

    public void advance() {
        if (!cluster.maintenance().running()) {
            return;
        }
        MaintenanceStatus status = phases.state().getStatus();
        Server server = cluster.server(status.getServerId());
        if (server == null) {
            phases.fail("it is gone");
        } else if (status.getPhase() == MaintenancePhase.DRAINING) {
            drain(server);
        } else if (status.getPhase() == MaintenancePhase.RETURNING) {
            awaitReturn(server);
        } else if (status.getPhase() == MaintenancePhase.READY && server.reporting()) {
            // An operator may take hours to begin, and another server may fail meanwhile.
            obstacleToWork(server).ifPresent(phases::drainAgain);
        } else if (status.getPhase() == MaintenancePhase.WORKING
                && cluster.maintenance().overdue(cluster.nowMs() - LAST_WORD_MS)) {
            phases.fail("the command that started its hook has not reported within "
                    + Units.span(cluster.maintenance().timeoutMs()) + " (--timeout). The hook may still run");
        }
    }

    private void drain(Server server) {
        MaintenanceState state = phases.state();
        Optional<String> failure = MaintenancePhases.refusal(
                        server, state.getRequest().getDespiteDuties())
                .or(() -> server.drainBlocked()
                        ? draft.obstacleToNeededMove(server)
                                .filter(Objection::lasting)
                                .map(Objection::text)
                        : Optional.empty())
                .or(() -> followWake(server));
        Optional<String> obstacle = failure.or(() -> obstacleToWork(server));
        if (obstacle.isEmpty()) {
            phases.ready();
            return;
        }
        if (inProgress(server)) {
            state.setWaitingSinceMs(cluster.nowMs());
        }
        if (failure.isPresent() || cluster.nowMs() - state.getWaitingSinceMs() > patienceMs(server)) {
            phases.fail(obstacle.get());
        } else {
            phases.explain(server.id() + " is not ready yet: " + obstacle.get() + ".");
        }
    }

    /** The server gets one wake in each phase. Returns the failure, if it is asleep after that. */
    private Optional<String> followWake(Server server) {
        if (server.power().is(PowerState.WAKING)) {
            phases.state().setWoken(true);
        }
        return phases.state().getWoken() && server.power().canWake()
                ? Optional.of("it could not be woken")
                : Optional.empty();
    }

    Optional<String> obstacleToWork(Server server) {
        if (!server.reporting()) {
            return Optional.of(server.power().is(PowerState.WAKING) ? "it is waking" : "it does not report");
        }
        if (!server.apps().isEmpty()) {
            return Optional.of("it still holds " + Units.count(server.apps().size(), "guest")
                    + draft.obstacleToNeededMove(server)
                            .map(Objection::text)
                            .map(cause -> ", and " + cause)
                            .orElse(""));
        }
        if (!server.knownEmpty() || server.power().mayGoOff()) {
            return Optional.of(
                    server.power().mayGoOff()
                            ? "it may still act on an earlier shutdown"
                            : "it has yet to report that it is empty");
        }
        String delay = server.spec().profile().getRestartDelay();
        if (delay != null) {
            return Optional.of(delay);
        }
        ServerTally awake = ServerTally.reporting(draft);
        for (Server other : cluster.servers()) {
            if (mayComeUp(other)
                    && draft.rules()
                            .againstAbsence(other, awake, Absence.Kind.STAYS_OFF)
                            .isPresent()) {
                return Optional.of(other.id() + " must first be up in its stead");
            }
        }
        FailoverStatus failover = Failover.of(draft).status();
        return draft.rules()
                .againstAbsence(server, awake, Absence.Kind.RESTARTS)
                .map(Objection::text)
                .or(() -> failover == null || failover.getUnprotected() == 0
                        ? Optional.empty()
                        : Optional.of("without it, " + Units.names(failover.getUnprotectedAppIds())
                                + " would have nowhere to restart after the loss of "
                                + Spares.of(failover).describe() + " ("
                                + Spares.of(failover).settings() + ")"));
    }

    private boolean mayComeUp(Server server) {
        return !server.power().is(PowerState.AWAKE) && draft.rules().mayReceive(server);
    }

    /** Each of these actions has a deadline of its own. */
    private boolean inProgress(Server server) {
        return cluster.pending().all().stream()
                .anyMatch(action -> !action.unconfirmed()
                        && (action.server() == server
                                || action.kind() == DecisionKind.WAKE
                                || action.reason() == ReasonCode.SPARE_CAPACITY
                                || (action.isMove() && action.source() == server)));
    }

    /** How long the turn may make no progress. It waits longer where a move may be tried again, or a server may soon wake. */
    private long patienceMs(Server server) {
        if (server.knownEmpty() && server.spec().profile().getRestartDelay() != null) {
            // A replica may have much to catch up on.
            return cluster.maintenance().timeoutMs();
        }
        boolean hope = !server.vacant() || cluster.servers().stream().anyMatch(this::mayComeUp);
        return 2 * cluster.silenceMs()
                + (hope
                        ? 1000L
                                * (cluster.settings().getActionTimeoutSeconds()
                                        + cluster.settings().getMinAsleepSeconds())
                        : 0);
    }

    /** A restart may begin only some time after the command that asks for it has ended, so one good report proves nothing. */
    private void awaitReturn(Server server) {
        MaintenanceState state = phases.state();
        long settleMs = requireNonNullElse(state.getRequest().getSettleMs(), USUAL_SETTLE_MS);

        Optional<String> failure = followWake(server);
        Optional<String> trouble = failure.or(() -> trouble(server));
        if (trouble.isEmpty()) {
            long sinceMs = requireNonNullElse(state.getHealthySinceMs(), cluster.nowMs());
            state.setHealthySinceMs(sinceMs);
            if (server.reports().heardMs() > sinceMs + settleMs) {
                phases.endTurn();
            } else {
                phases.explain(server.id() + " reports, and must go on doing so for " + Units.span(settleMs) + ".");
            }
        } else if (failure.isPresent() || cluster.maintenance().overdue(cluster.nowMs())) {
            phases.fail(failure.orElse(
                    "it is not back after " + Units.span(cluster.maintenance().timeoutMs()) + ": " + trouble.get()));
        } else {
            state.setHealthySinceMs(null);
            phases.explain(server.id() + " is not back yet: " + trouble.get() + ".");
        }
    }

    private Optional<String> trouble(Server server) {
        if (!server.reporting() || cluster.nowMs() - server.reports().heardMs() > 2 * cluster.reportPeriodMs()) {
            return Optional.of("it does not report");
        }
        if (server.reports().inDoubt() || server.power().mayGoOff()) {
            return Optional.of("it is in doubt");
        }
        return new TreeMap<>(requireNonNullElse(server.reportedProfile().getTroubles(), Map.<String, String>of()))
                .values().stream().findFirst();
    }
}
