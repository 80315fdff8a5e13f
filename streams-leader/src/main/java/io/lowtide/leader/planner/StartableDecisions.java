package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Limits;
import io.lowtide.leader.constraint.Constraints;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says which issued decisions may still be started. One that an operator has since forbidden is left out. */
public final class StartableDecisions {
    private final Cluster cluster;
    private final boolean optimising;
    private @Nullable SpareCapacity awake;
    private @Nullable Failover failover;

    private StartableDecisions(Cluster cluster) {
        this.cluster = cluster;
        optimising = Policy.optimises(cluster.settings());
    }

    /** Their sequence numbers, oldest first. */
    public static List<Long> of(Cluster cluster) {
        StartableDecisions check = new StartableDecisions(cluster);
        return cluster.pending().all().stream()
                .filter(action -> action.phase() == ActionPhase.ISSUED
                        && cluster.nowMs() < action.decision().getExpiresMs()
                        && check.permits(action))
                .map(action -> action.decision().getSequence())
                .sorted()
                .limit(Limits.STARTABLE_DECISIONS)
                .toList();
    }

    private boolean permits(Action action) {
        Server server = action.server();
        if ((cluster.paused() && action.kind() != DecisionKind.ADMIT) || action.lacksApproval(cluster.settings())) {
            return false;
        }
        return switch (action.kind()) {
            case ADMIT -> mayReceive(action);
            case MIGRATE, SCALE_OUT -> mayReceive(action) && mayLeave(action);
            case HANDOVER ->
                mayLeave(action) && requireNonNull(action.app()).portability().allowed();
            case SLEEP -> maySleep(server);
            case WAKE ->
                (!server.drained() || cluster.maintenance().hasTurn(server.id()))
                        && !server.hold().active();
            case SET_FREQUENCY -> cluster.settings().getFrequencyScaling() || action.reason() != ReasonCode.DEMAND_FELL;
            default -> !requireNonNull(action.app()).rules().pinned();
        };
    }

    private boolean mayReceive(Action action) {
        Server target = action.server();
        return !target.drained()
                && !target.power().mayGoOff()
                && !target.hold().active()
                && Constraints.violation(cluster, action).isEmpty();
    }

    private boolean mayLeave(Action action) {
        Server source = action.source();
        return !requireNonNull(action.app()).rules().pinned()
                && switch (action.reason()) {
                    case DRAIN -> source.drained();
                    case RELIEF -> optimising;
                    case MAKE_ROOM -> cluster.pending().isAwaited(action);
                    case CONSOLIDATION, OBJECTIVE, RETURN_HOME ->
                        optimising
                                && cluster.inConsolidationHours()
                                && !(source.evacuating() && source.spec().mustStayAwake());
                    default -> true;
                };
    }

    private boolean maySleep(Server server) {
        if (awake == null) {
            awake = SpareCapacity.reporting(cluster);
        }
        return optimising
                && awake.shortfall(server).isEmpty()
                && cluster.inConsolidationHours()
                && server.vacant()
                && !server.reports().inDoubt()
                && !server.spec().mustStayAwake()
                && !server.hold().active()
                && !server.drained()
                && !neededForFailover(server);
    }

    /** Judging N+k anew on each tick would be slow, and is needed only if the last plan found it broken. */
    private boolean neededForFailover(Server server) {
        FailoverStatus last = cluster.statistics().failover();
        if (last != null && last.getUnprotected() == 0) {
            return false;
        }
        if (failover == null) {
            failover = new Failover(cluster);
        }
        return failover.improvedBy(List.of(new Step.Wake(server)));
    }
}
