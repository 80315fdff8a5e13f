package io.lowtide.leader.planner;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.StepState;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.proposal.ProposalAnswers;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.state.Cluster;
import io.lowtide.model.Units;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Starts the proposals that have been approved and are still good, and notes the end of those that have started. */
final class ApprovedProposals {
    private ApprovedProposals() {}

    static void start(Planning planning) {
        Cluster cluster = planning.cluster;
        for (ProposalState approved : cluster.proposals().in(ProposalPhase.APPROVED)) {
            if (ProposalSteps.isSingleAction(approved)) {
                continue;
            }
            ProposalCheck check = new ProposalCheck(planning);
            Optional<String> objection = check.objection(approved);
            if (objection.isPresent()) {
                withdraw(cluster, planning.outbox, approved, objection.get());
            } else if (!check.meetsBurst(ProposalSteps.toPlan(cluster, approved))) {
                planning.dispatcher.carryOutApproved(
                        ProposalSteps.toPlan(cluster, approved),
                        approved.getProposal().getId());
                approved.getProposal().setPhase(ProposalPhase.STARTED);
                cluster.proposals().put(approved);
            }
        }
    }

    /** Ends the approved proposal that is just this single action, if there is one, and returns its id. */
    static Optional<String> take(Cluster cluster, StepState step) {
        Optional<ProposalState> approved = cluster.proposals().in(ProposalPhase.APPROVED).stream()
                .filter(proposal -> ProposalSteps.same(proposal.getSteps(), List.of(step)))
                .findFirst();
        approved.ifPresent(cluster.proposals()::remove);
        return approved.map(proposal -> proposal.getProposal().getId());
    }

    /** Only an operator who has approved it needs to be told. */
    static void withdraw(Cluster cluster, Outbox outbox, ProposalState proposal, String cause) {
        cluster.proposals().remove(proposal);
        if (proposal.getProposal().getPhase() == ProposalPhase.APPROVED) {
            note(outbox, proposal, "was approved, but is withdrawn before its start", cause);
        }
    }

    static void noteEnded(Cluster cluster, Outbox outbox) {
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
                note(
                        outbox,
                        proposal,
                        done == steps
                                ? "is done"
                                : "has stopped with " + done + " of " + Units.count(steps, "step") + " done",
                        null);
            }
        }
    }

    private static void note(Outbox outbox, ProposalState proposal, String what, @Nullable String cause) {
        HistoryEntry entry = outbox.history()
                .add(
                        HistoryKind.PROPOSAL,
                        "Proposal " + proposal.getProposal().getId() + " " + what + ": "
                                + proposal.getProposal().getSummary() + ".");
        entry.setDetail(cause);
        ProposalAnswers.describe(entry, proposal);
    }
}
