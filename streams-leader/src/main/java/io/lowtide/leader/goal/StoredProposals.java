package io.lowtide.leader.goal;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import java.util.List;
import java.util.Optional;

/** Returns the plans of earlier rounds that an operator has approved, or has yet to answer. They are checked like new ones. */
final class StoredProposals {
    private StoredProposals() {}

    static List<Task> approved(Draft draft) {
        return draft.cluster().proposals().in(ProposalPhase.APPROVED).stream()
                .map(open -> Task.once(ApprovalNeed.NEVER, () -> Optional.of(ProposalSteps.toPlan(open))))
                .toList();
    }

    /** One that the settings no longer have wait is left out, and its goal then plans it afresh. */
    static List<Task> waiting(Draft draft, ReasonCode reason) {
        Cluster cluster = draft.cluster();
        return cluster.proposals().unstarted().stream()
                .filter(open ->
                        open.getProposal().getReason() == reason && need(open).waits(cluster.settings()))
                .map(open -> Task.once(
                        need(open),
                        // An approved one may have been started or withdrawn by the time that this runs.
                        () -> cluster.proposals()
                                .get(open.getProposal().getId())
                                .filter(still -> still.getProposal().getPhase() != ProposalPhase.STARTED)
                                .map(ProposalSteps::toPlan)))
                .toList();
    }

    private static ApprovalNeed need(ProposalState open) {
        return ProposalSteps.subjects(open.getSteps(), DecisionKind.SLEEP).isEmpty()
                ? ApprovalNeed.UNDER_ALL
                : ApprovalNeed.UNDER_POWER;
    }
}
