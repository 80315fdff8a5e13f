package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.StepState;
import io.lowtide.event.Limits;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.action.PlanQueue;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.proposal.ProposalWords;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Takes the plans of a round that must wait for an operator, and keeps the proposals that are still good.
 *
 * <p>Each holds its room only until the round ends. So the proposals fit together, and none of them takes room from
 * relief or an admission.
 */
final class Proposer {
    private final Cluster cluster;
    private final Outbox outbox;
    private final List<Action> heldActions = new ArrayList<>();
    private final List<Server> heldServers = new ArrayList<>();
    private final Map<Long, ProposalState> kept = new TreeMap<>();

    Proposer(Cluster cluster, Outbox outbox) {
        this.cluster = cluster;
        this.outbox = outbox;
    }

    /** Keeps those made for a reason that are still good, so that the goal which follows plans around them. */
    void keepGood(Planning planning, ReasonCode reason) {
        for (ProposalState open : cluster.proposals().unstarted()) {
            if (open.getProposal().getReason() != reason || ProposalSteps.isSingleAction(open)) {
                continue;
            }
            boolean switches =
                    !ProposalSteps.subjects(open.getSteps(), DecisionKind.SLEEP).isEmpty();
            if (planning.handles(switches ? ApprovalNeed.UNDER_POWER : ApprovalNeed.UNDER_ALL)
                    && !isRejected(open.getSteps())
                    && new ProposalCheck(planning).objection(open).isEmpty()) {
                Plan plan = ProposalSteps.toPlan(cluster, open);
                keep(
                        open,
                        ProposalWords.summary(plan, open.getSteps()),
                        ProposalWords.durationMs(plan),
                        plan.gain().watts());
                hold(plan);
            }
        }
    }

    /** A plan that is not offered holds its room all the same, since its goal takes it for made. */
    void offer(Planning planning, Plan plan) {
        List<StepState> steps = ProposalSteps.of(plan);
        if (mayOffer(steps)
                && standsAlone(plan)
                && new ProposalCheck(planning).objection(plan).isEmpty()) {
            keep(
                    matchOrCreate(steps, plan.reason(), plan.cause()),
                    ProposalWords.summary(plan, steps),
                    ProposalWords.durationMs(plan),
                    plan.gain().watts());
        }
        hold(plan);
    }

    void offerSingle(StepState step, ReasonCode reason, String cause, double savedWatts) {
        if (mayOffer(List.of(step))) {
            keep(
                    matchOrCreate(List.of(step), reason, cause),
                    step.getStep().getText() + ": " + ProposalWords.saving(savedWatts),
                    0,
                    savedWatts);
        }
    }

    private boolean mayOffer(List<StepState> steps) {
        return kept.size() < Limits.PROPOSALS && !isRejected(steps);
    }

    private boolean isRejected(List<StepState> steps) {
        return ProposalSteps.changes(steps).stream().anyMatch(cluster.overrides()::rejected);
    }

    /** One that counts on the wake in another proposal could not be approved alone. It comes once that has started. */
    private static boolean standsAlone(Plan plan) {
        return plan.steps().stream()
                .filter(Step.Move.class::isInstance)
                .map(Step::server)
                .allMatch(target ->
                        !target.power().is(PowerState.ASLEEP) || plan.steps().contains(new Step.Wake(target)));
    }

    private ProposalState matchOrCreate(List<StepState> steps, ReasonCode reason, String cause) {
        for (ProposalState open : cluster.proposals().unstarted()) {
            if (open.getProposal().getReason() == reason && ProposalSteps.same(open.getSteps(), steps)) {
                return open;
            }
        }
        long number = cluster.counters().nextProposalNumber();
        return new ProposalState(
                number,
                new Proposal(
                        "p" + number,
                        cluster.id(),
                        ProposalPhase.OFFERED,
                        cluster.nowMs(),
                        "",
                        reason,
                        cause,
                        List.of(),
                        steps.size(),
                        0,
                        ProposalSteps.subjects(steps, DecisionKind.MIGRATE).size(),
                        0L,
                        0.0,
                        null),
                steps);
    }

    private void keep(ProposalState open, String summary, long durationMs, double savedWatts) {
        Proposal proposal = open.getProposal();
        if (!summary.equals(proposal.getSummary())) {
            proposal.setSummary(summary);
            proposal.setDurationMs(durationMs);
            proposal.setSavedWatts(savedWatts);
            cluster.proposals().put(open);
        }
        kept.put(open.getNumber(), open);
    }

    private void hold(Plan plan) {
        heldActions.addAll(new PlanQueue(cluster).hold(plan));
        for (Step step : plan.steps()) {
            if (step instanceof Step.Sleep) {
                step.server().setEvacuating(true);
                heldServers.add(step.server());
            }
        }
    }

    /** Gives all room back, and withdraws the proposals that this round has not kept. */
    void endRound() {
        for (Action held : heldActions) {
            held.source().setStatusText("moves off it wait for approval, or for other proposals");
            held.server().setStatusText("a proposal would move applications to it");
            cluster.pending().letGo(held);
        }
        for (Server server : heldServers) {
            server.setEvacuating(false);
            server.setStatusText("it could be switched off once other proposals have been answered");
        }
        for (ProposalState open : cluster.proposals().unstarted()) {
            if (!kept.containsKey(open.getNumber())) {
                ApprovedProposals.withdraw(cluster, outbox, open, "it is of no use now");
            }
        }
        kept.values().forEach(this::explainWait);
    }

    private void explainWait(ProposalState open) {
        for (ProposalStep step : ProposalSteps.shown(open.getSteps())) {
            Server server = cluster.server(
                    step.getKind() == DecisionKind.MIGRATE ? step.getSourceServerId() : step.getServerId());
            requireNonNull(server)
                    .setStatusText("proposal " + open.getProposal().getId() + " waits for approval ("
                            + open.getProposal().getSummary() + ")");
        }
    }
}
