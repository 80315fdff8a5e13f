package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Constraints;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.Pool;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import io.lowtide.model.Boundaries;
import java.util.List;

/** Issues waiting actions, most urgent first, once each can be carried out alone and within the limits. */
public final class Dispatch {
    private final Cluster cluster;
    private final Outbox outbox;
    private final Endings endings;

    public Dispatch(Cluster cluster, Outbox outbox, Endings endings) {
        this.cluster = cluster;
        this.outbox = outbox;
        this.endings = endings;
    }

    /** How long an action may wait for its turn and for its target. */
    static long patienceMs(Cluster cluster, Server target) {
        Settings settings = cluster.settings();
        return 1000L * (settings.getActionTimeoutSeconds() + settings.getMinAsleepSeconds())
                + target.profile().getWakeMs()
                + cluster.silenceMs();
    }

    static String loadAfter(Server target) {
        return target.id() + " will be at " + Words.percent(target.staying().nowMhz() / target.capacityMhz()) + " of "
                + Words.mhz(target.capacityMhz());
    }

    /** Queues a draft's moves. The cause is a clause that says why they are made. */
    public void queue(Draft draft, String cause) {
        for (Action action : draft.actions()) {
            String app = requireNonNull(action.app()).id();
            String what = action.kind() == DecisionKind.MIGRATE ? "Move " + app : "Add a replica of " + app;
            action.decision()
                    .setExplanation(what + " ("
                            + Words.mhz(requireNonNull(action.arriving()).load().nowMhz()) + ") from "
                            + action.source().id() + " to " + action.server().id() + ": " + cause + "; "
                            + loadAfter(action.server()) + ".");
            action.state().setDeadlineMs(cluster.nowMs() + patienceMs(cluster, action.server()));
            cluster.pending().keep(action);
        }
    }

    /** Issues an action that needs no target: a wake, a sleep, a change of frequency or a scale-in. */
    public void issueNow(Action action, String explanation) {
        action.decision().setExplanation(explanation);
        cluster.pending().reserve(action);
        cluster.pending().keep(action);
        issue(action);
    }

    public void wake(Server server, ReasonCode reason, String cause) {
        issueNow(
                Action.of(DecisionKind.WAKE, reason, server, null, null),
                "Wake " + server.id() + " (" + Words.mhz(server.fullCapacityMhz()) + "): " + cause + ".");
        server.setPower(PowerState.WAKING);
    }

    public void all() {
        for (Action action : cluster.pending().waiting()) {
            if (cluster.pending().contains(action)) {
                offer(action);
            }
        }
    }

    /** Issues a waiting action, wakes its target, cancels it, or lets it wait. */
    public void offer(Action action) {
        if (!cluster.state().getRunning()) {
            return;
        }
        Server target = action.server();
        if (!stillWanted(action)) {
            endings.cancel(action);
        } else if (Pool.mayWake(target, cluster)) {
            wake(
                    target,
                    action.reason(),
                    "it is to receive " + Words.count(target.incoming().size(), "application") + " with "
                            + Words.mhz(target.held().nowMhz())
                            + (action.reason() == ReasonCode.CONSOLIDATION
                                    ? ", and suits that load better"
                                    : ", for which no awake server has room"));
        } else if (target.confirmed() && !target.state().getInDoubt() && hasSlot(action)) {
            if (stillFits(action)) {
                issue(action);
            } else {
                endings.cancel(action);
            }
        }
    }

    private boolean stillWanted(Action action) {
        Server target = action.server();
        boolean paused = cluster.state().getPaused();
        if (cluster.nowMs() >= action.state().getDeadlineMs()
                || target.silent()
                || target.backingOff()
                || target.state().getDrained()
                || (paused && target.power() != PowerState.AWAKE && target.power() != PowerState.WAKING)) {
            return false;
        }
        if (!action.isMove()) {
            return true;
        }
        App app = requireNonNull(action.app());
        boolean chosen = action.reason() == ReasonCode.CONSOLIDATION || action.reason() == ReasonCode.RELIEF;
        return !paused
                && action.source().confirmed()
                && app.present()
                && !app.rules().pinned()
                && !app.resting()
                && !(chosen && cluster.settings().getPolicy() == PolicyName.NONE)
                && (action.reason() != ReasonCode.DRAIN
                        || action.source().state().getDrained())
                && (action.reason() != ReasonCode.CONSOLIDATION || cluster.inConsolidationHours());
    }

    private boolean hasSlot(Action action) {
        int each = cluster.settings().getMaxMigrationsPerServer();
        return !action.isMove()
                || (cluster.pending().movesUnderWay() < cluster.settings().getMaxMigrationsPerCluster()
                        && action.source().movesUnderWay() < each
                        && action.server().movesUnderWay() < each);
    }

    /** Loads and rules may have changed while it waited. */
    private boolean stillFits(Action action) {
        return action.server().held().nowMhz() <= action.decision().getCpuLimitMhz() * (1 + 10 * Boundaries.TOLERANCE)
                && Constraints.blocker(cluster, Bundle.of(List.of(requireNonNull(action.arriving()))), action.server())
                        .isEmpty();
    }

    private void issue(Action action) {
        Decision decision = action.decision();
        Server server = action.server();
        App arriving = action.arriving();
        double expectedSeconds =
                action.kind() == DecisionKind.WAKE ? (double) server.profile().getWakeMs() / 1000 : 0;
        if (arriving != null) {
            decision.setCpuMhz(arriving.load().nowMhz());
            decision.setMemoryMib(arriving.load().memoryMib());
            decision.setPeakGrowthMhzPerSecond(arriving.growthMhzPerSecond());
            decision.setMemoryLimitMib(server.profile().getMemoryMib() == null ? null : server.memoryLimitMib());
            server.edit().setReportedEmpty(false);
            expectedSeconds = action.isMove() ? Math.min(arriving.migrationSeconds(), 86_400) : 0;
        }
        outbox.send(decision);
        // It may start just before it expires, and its outcome may be as late as any report.
        // A sleep is then judged by silence, which starts only after the last late report.
        int lateness = action.kind() == DecisionKind.SLEEP ? 2 : 1;
        action.state()
                .setDeadlineMs(
                        decision.getExpiresMs() + Math.round(2000 * expectedSeconds) + lateness * cluster.silenceMs());
        cluster.pending().markIssued(action);
    }
}
