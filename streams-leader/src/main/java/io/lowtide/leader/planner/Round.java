package io.lowtide.leader.planner;

import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.goal.Goal;
import io.lowtide.leader.goal.ProposalPurpose;
import io.lowtide.leader.goal.Task;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.proposal.Proposer;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The one loop of planning. It runs each goal's tasks, checks the plans that they return, and queues or proposes each.
 *
 * <p>Tasks whose plans wait for an operator run after all others. So no proposal takes room from relief, and nothing
 * that is carried out counts on a proposal.
 */
final class Round {
    private final Draft draft;
    private final Cluster cluster;
    private final Outbox outbox;
    private final Dispatcher dispatcher;
    private final ExceptionBarrier barrier;
    private final Proposer proposer;
    private final List<Runnable> waitingTasks = new ArrayList<>();
    private final Set<Server> awaitingEnds = new HashSet<>();
    private boolean queuedAny;

    Round(Draft draft, Outbox outbox, Dispatcher dispatcher, ExceptionBarrier barrier) {
        this.draft = draft;
        this.outbox = outbox;
        this.dispatcher = dispatcher;
        this.barrier = barrier;
        cluster = draft.cluster();
        proposer = new Proposer(draft, outbox);
    }

    /** Runs the tasks that need no approval, and sets the others aside. Returns whether a plan was queued. */
    boolean act(List<Goal> goals) {
        for (Goal goal : goals) {
            barrier.run(goal.name(), () -> {
                for (Task task : goal.applies().test(draft) ? goal.tasks().apply(draft) : List.<Task>of()) {
                    Runnable work = () -> barrier.run(goal.name(), () -> run(task));
                    if (task.need().waits(cluster.settings())) {
                        waitingTasks.add(work);
                    } else {
                        work.run();
                    }
                }
            });
        }
        return queuedAny;
    }

    /** Closes the servers for which a goal has asked that, and opens all others. */
    void closeForEnds() {
        cluster.servers().forEach(server -> server.setAwaitsEnds(awaitingEnds.contains(server)));
    }

    /** Runs the tasks that were set aside, and withdraws the proposals that none of them has returned. */
    void propose() {
        waitingTasks.forEach(Runnable::run);
        barrier.run("proposals", proposer::endRound);
    }

    private void run(Task task) {
        for (boolean again = true; again; ) {
            List<Outcome> outcomes = task.search().get();
            again = task.repeats() && !outcomes.isEmpty();
            for (Outcome outcome : outcomes) {
                if (outcome instanceof Plan plan) {
                    again &= take(plan, task.need());
                } else {
                    again = false;
                    tell(outcome);
                }
            }
        }
    }

    /** Returns whether the draft now shows the plan. */
    private boolean take(Plan plan, ApprovalNeed need) {
        boolean waits = need.waits(cluster.settings()) && !plan.onlyAddsCapacity();
        if (plan.proposalId() != null) {
            return takeStored(plan, plan.proposalId(), waits);
        }
        Optional<Objection> objection = PlanChecker.objection(draft, plan);
        if (objection.isPresent()) {
            refuse(plan, objection.get());
        } else if (waits) {
            // One that the next round would withdraw is not offered. Its goal takes it for made, so it keeps its room.
            if (ProposalPurpose.objection(draft, plan)
                    .filter(ProposalPurpose::withdraws)
                    .isEmpty()) {
                proposer.offer(plan);
            }
            plan.steps().forEach(draft::add);
        } else {
            queue(plan, need);
        }
        return objection.isEmpty();
    }

    private boolean takeStored(Plan plan, String proposalId, boolean waits) {
        Optional<Objection> objection =
                Objection.stronger(PlanChecker.objection(draft, plan), () -> ProposalPurpose.objection(draft, plan));
        if (objection.filter(ProposalPurpose::withdraws).isPresent()) {
            proposer.withdraw(proposalId, objection.get().text());
        } else if (waits && proposer.offer(plan)) {
            plan.steps().forEach(draft::add);
            return true;
        } else if (!waits && objection.isEmpty()) {
            queue(plan, ApprovalNeed.UNDER_ALL);
            proposer.markStarted(proposalId);
            return true;
        }
        return false;
    }

    private void queue(Plan plan, ApprovalNeed need) {
        dispatcher.carryOut(plan, need);
        queuedAny = true;
    }

    private void refuse(Plan plan, Objection objection) {
        if (!plan.optional()) {
            throw PlanChecker.fault(plan, objection);
        }
        plan.steps(Step.Sleep.class)
                .forEach(sleep -> tell(new Outcome.Blocked(sleep.server(cluster), objection, false)));
    }

    private void tell(Outcome outcome) {
        if (outcome instanceof Outcome.Escalation escalation) {
            outbox.escalations().raise(escalation.condition());
        } else if (outcome instanceof Outcome.AwaitsEnds awaits) {
            awaitingEnds.add(awaits.server());
            awaits.server().setStatusText(awaits.cause());
        } else if (outcome instanceof Outcome.Blocked blocked) {
            Server server = blocked.server();
            if (blocked.needsMove()) {
                draft.recordNeededMove(server, blocked.objection());
            }
            server.setStatusText(draft.obstacleToNeededMove(server)
                    .orElse(blocked.objection())
                    .text());
            // A server that was emptied and may not sleep goes back into use.
            if (server.evacuating() && server.vacant() && blocked.objection().kind() != Objection.Kind.NEXT_REPORT) {
                server.setEvacuating(false);
            }
        }
    }
}
