package io.lowtide.leader.planner;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.StepState;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the goals share in one pass of planning. A round has a pass that acts, and where plans need approval a second one
 * that proposes. Each goal does in a pass only the work that the pass {@link #handles}.
 */
final class Planning {
    final Cluster cluster;
    final Policy policy;
    final Dispatcher dispatcher;
    final ActionLifecycle lifecycle;
    final Outbox outbox;
    final ExceptionBarrier barrier;
    final Failover failover;

    /** Null in the pass that acts. */
    private final @Nullable Proposer proposer;

    private final Map<Server, String> unresolved;
    private @Nullable DailyBudget budget;

    Planning(
            Cluster cluster,
            Dispatcher dispatcher,
            ActionLifecycle lifecycle,
            Outbox outbox,
            ExceptionBarrier barrier) {
        this.barrier = barrier;
        this.cluster = cluster;
        this.dispatcher = dispatcher;
        this.lifecycle = lifecycle;
        this.outbox = outbox;
        policy = Policy.of(cluster);
        failover = new Failover(cluster);
        proposer = null;
        unresolved = new HashMap<>();
    }

    /** The pass that follows one that has acted. */
    Planning(Planning acted, Proposer proposer) {
        barrier = acted.barrier;
        cluster = acted.cluster;
        dispatcher = acted.dispatcher;
        lifecycle = acted.lifecycle;
        outbox = acted.outbox;
        policy = acted.policy;
        failover = acted.failover;
        unresolved = acted.unresolved;
        this.proposer = proposer;
    }

    boolean proposes() {
        return proposer != null;
    }

    boolean handles(ApprovalNeed need) {
        return need.waits(cluster.settings()) == proposes();
    }

    void keepProposals(ReasonCode reason) {
        if (proposer != null) {
            proposer.keepGood(this, reason);
        }
    }

    /** Carries a plan out, or offers it. The pass must handle its need. */
    void submit(Plan plan, ApprovalNeed need) {
        if (proposer == null) {
            dispatcher.carryOut(plan, need);
        } else {
            proposer.offer(this, plan);
        }
    }

    /** The same for an action that is no step of a plan, and in either pass. An approved one starts if its goal asks for it again. */
    void submitSingle(Action action, String what, String cause, double savedWatts) {
        Decision decision = action.decision();
        StepState step = ProposalSteps.single(action.kind(), action.server().id(), decision.getReplicaId(), what);
        if (proposer != null) {
            if (handles(ApprovalNeed.UNDER_ALL)) {
                proposer.offerSingle(step, action.reason(), cause, savedWatts);
            }
            return;
        }
        Optional<String> approval = ApprovedProposals.take(cluster, step);
        if (approval.isPresent() || handles(ApprovalNeed.UNDER_ALL)) {
            action.authorize(ApprovalNeed.UNDER_ALL, approval.orElse(null));
            dispatcher.issueNow(action, what + ": " + cause + ".");
        }
    }

    /** Submits a draft that is made only for a gain, unless N+k or a proposal is in its way. Returns whether it did. */
    boolean submitIfProtected(Draft draft, String cause, ApprovalNeed need) {
        boolean permitted =
                !upsetsProposal(draft) && failover.objection(draft.steps()).isEmpty();
        if (permitted) {
            submit(draft.toPlan(ReasonCode.CONSOLIDATION, cause), need);
        }
        return permitted;
    }

    /** A small gain must not change a server that an operator is being asked to empty. */
    private boolean upsetsProposal(Draft draft) {
        Set<String> toBeEmptied = cluster.proposals().unstarted().stream()
                .flatMap(open -> ProposalSteps.subjects(open.getSteps(), DecisionKind.SLEEP).stream())
                .collect(Collectors.toSet());
        return !proposes()
                && draft.steps().stream()
                        .anyMatch(step -> toBeEmptied.contains(step.server().id())
                                || (step instanceof Step.Move move
                                        && toBeEmptied.contains(move.source().id())));
    }

    /** Each goal takes its own, so that none uses up the searches of another. */
    Placer newPlacer() {
        return new Placer(cluster, failover);
    }

    /** Moves a group that has to move. */
    void move(MoveGroup group, Placement.Found place, ReasonCode reason, String cause, ApprovalNeed need) {
        submit(new Draft(cluster).move(group, place).toPlan(reason, cause), need);
    }

    void wake(Server server, ReasonCode reason, String cause) {
        dispatcher.carryOut(Plan.of(cluster, reason, List.of(new Step.Wake(server)), cause), ApprovalNeed.NEVER);
    }

    /** Records that a server needs a move which cannot be made now. Such a server is not consolidated in this plan. */
    void leaveUnresolved(Server server, String obstacle) {
        unresolved.put(server, obstacle);
        server.setStatusText(obstacle);
    }

    DailyBudget budget(Policy.Optimising optimising) {
        if (budget == null) {
            budget = new DailyBudget(cluster, optimising);
        }
        return budget;
    }

    boolean isUnresolved(Server server) {
        return unresolved.containsKey(server);
    }

    Optional<String> obstacleOn(Server server) {
        return Optional.ofNullable(unresolved.get(server));
    }
}
