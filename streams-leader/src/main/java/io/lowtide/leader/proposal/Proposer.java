package io.lowtide.leader.proposal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.StepState;
import io.lowtide.event.Limits;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.model.Units;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Stores the plans of a round that wait for an operator, and follows each proposal to its end. */
public final class Proposer {
    private final Draft draft;
    private final Cluster cluster;
    private final Outbox outbox;
    private final Map<Long, ProposalState> kept = new TreeMap<>();

    public Proposer(Draft draft, Outbox outbox) {
        this.draft = draft;
        this.outbox = outbox;
        cluster = draft.cluster();
    }

    /** Offers a plan that is not in the draft yet, under its earlier id if it has one. Returns whether it is on offer now. */
    public boolean offer(Plan plan) {
        List<StepState> steps = ProposalSteps.of(cluster, plan);
        if (kept.size() >= Limits.PROPOSALS
                || ProposalSteps.changes(steps).stream().anyMatch(cluster.overrides()::rejected)
                || !standsAlone(plan)) {
            return false;
        }
        ProposalState open = Optional.ofNullable(plan.proposalId())
                .flatMap(cluster.proposals()::get)
                .or(() -> cluster.proposals().unstarted().stream()
                        .filter(other -> other.getProposal().getReason() == plan.reason()
                                && ProposalSteps.shown(other.getSteps()).equals(ProposalSteps.shown(steps)))
                        .findFirst())
                .orElseGet(() -> create(plan, steps));
        double savedWatts = Gain.of(draft, plan.steps()).watts();
        String summary = ProposalWords.summary(cluster, plan, savedWatts);
        Proposal proposal = open.getProposal();
        if (!summary.equals(proposal.getSummary())) {
            proposal.setSummary(summary);
            proposal.setDurationMs(ProposalWords.durationMs(cluster, plan.steps()));
            proposal.setSavedWatts(savedWatts);
            cluster.proposals().put(open);
        }
        kept.put(open.getNumber(), open);
        return true;
    }

    /** One that counts on the wake in another proposal could not be approved alone. It comes once that has started. */
    private boolean standsAlone(Plan plan) {
        return plan.steps(Step.Move.class).stream()
                .allMatch(move -> !move.server(cluster).power().is(PowerState.ASLEEP)
                        || plan.steps().contains(new Step.Wake(move.serverId())));
    }

    private ProposalState create(Plan plan, List<StepState> steps) {
        long number = cluster.counters().nextProposalNumber();
        Proposal proposal = new Proposal(
                "p" + number,
                cluster.id(),
                ProposalPhase.OFFERED,
                cluster.nowMs(),
                "",
                plan.reason(),
                plan.cause(),
                List.of(),
                steps.size(),
                0,
                plan.steps(Step.Move.class).size(),
                0L,
                0.0,
                null);
        return new ProposalState(number, proposal, steps);
    }

    public void markStarted(String proposalId) {
        ProposalState approved = cluster.proposals().get(proposalId).orElseThrow();
        approved.getProposal().setPhase(ProposalPhase.STARTED);
        cluster.proposals().put(approved);
    }

    /** Only an operator who has approved it needs to be told. */
    public void withdraw(String proposalId, String cause) {
        ProposalState open = cluster.proposals().get(proposalId).orElseThrow();
        cluster.proposals().remove(open);
        if (open.getProposal().getPhase() == ProposalPhase.APPROVED) {
            HistoryEntry entry = note(outbox, open, "was approved, but is withdrawn before its start");
            entry.setDetail(cause);
            escalate(outbox, entry, " The reason: " + cause + ".");
        }
    }

    /** Withdraws the proposals that this round has not offered, and says on each server what it waits for. */
    public void endRound() {
        cluster.proposals().unstarted().stream()
                .filter(open -> !kept.containsKey(open.getNumber()))
                .forEach(open -> withdraw(open.getProposal().getId(), "it is of no use now"));
        for (Step step : draft.steps()) {
            if (step instanceof Step.Move move) {
                explain(move.sourceId(), "moves off it wait for approval, or for other proposals");
                explain(move.serverId(), "a proposal would move applications to it");
            } else if (step instanceof Step.Sleep) {
                explain(step.serverId(), "it could be switched off once other proposals have been answered");
            }
        }
        for (ProposalState open : kept.values()) {
            String text = "proposal " + open.getProposal().getId() + " waits for approval ("
                    + open.getProposal().getSummary() + ")";
            ProposalSteps.shown(open.getSteps())
                    .forEach(step -> explain(requireNonNullElse(step.getSourceServerId(), step.getServerId()), text));
        }
    }

    private void explain(String serverId, String text) {
        requireNonNull(cluster.server(serverId)).setStatusText(text);
    }

    /** Ends the started proposals that have no step left to carry out, and notes how far each got. */
    public static void noteEnded(Cluster cluster, Outbox outbox) {
        List<ProposalState> started = cluster.proposals().in(ProposalPhase.STARTED);
        if (started.isEmpty()) {
            return;
        }
        Set<@Nullable String> underWay = new HashSet<>();
        cluster.pending().all().forEach(action -> underWay.add(action.decision().getProposalId()));
        cluster.servers().forEach(server -> underWay.add(server.proposalId()));
        for (ProposalState proposal : started) {
            if (!underWay.contains(proposal.getProposal().getId())) {
                int done = ProposalSteps.countDone(cluster, proposal.getSteps());
                int steps = proposal.getSteps().size();
                cluster.proposals().remove(proposal);
                HistoryEntry entry = note(
                        outbox,
                        proposal,
                        done == steps
                                ? "is done"
                                : "has stopped with " + done + " of " + Units.count(steps, "step") + " done");
                if (done < steps) {
                    escalate(outbox, entry, "");
                }
            }
        }
    }

    /** The operator takes an approved proposal for done, and would otherwise only see it vanish. */
    private static void escalate(Outbox outbox, HistoryEntry end, String reason) {
        Condition condition = Conditions.ofCluster(
                ConditionKind.PROPOSAL_FAILED,
                requireNonNull(end.getProposalId()),
                end.getText() + reason,
                "'lowtide history' has its steps. Answer it again if it is offered again, or run 'lowtide clear "
                        + end.getServerId() + "'.");
        condition.setServerId(end.getServerId());
        outbox.escalations().raise(condition);
    }

    private static HistoryEntry note(Outbox outbox, ProposalState proposal, String what) {
        HistoryEntry entry = outbox.history()
                .add(
                        HistoryKind.PROPOSAL,
                        "Proposal " + proposal.getProposal().getId() + " " + what + ": "
                                + proposal.getProposal().getSummary() + ".");
        ProposalAnswers.describe(entry, proposal);
        return entry;
    }
}
