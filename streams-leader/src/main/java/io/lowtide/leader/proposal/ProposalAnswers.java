package io.lowtide.leader.proposal;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.ProposalStep;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.leader.state.Cluster;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An operator's approval or rejection. Each method returns what it did, for the history, or throws with nothing changed. */
public record ProposalAnswers(Cluster cluster) {
    private static final long USUAL_REJECTION_MS = Duration.ofDays(1).toMillis();

    public String approve(String id, @Nullable String operator) {
        ProposalState open = find(id);
        Proposal proposal = open.getProposal();
        Require.that(proposal.getPhase() == ProposalPhase.OFFERED, "proposal " + id + " has been approved already");
        proposal.setPhase(ProposalPhase.APPROVED);
        proposal.setApprovedBy(operator);
        cluster.proposals().put(open);
        return "Approved " + id + ": " + proposal.getSummary() + "."
                + (cluster.paused() ? " It waits for the pause to end." : "");
    }

    /** The servers that it would switch off are kept on, so that other servers are proposed in their stead. */
    public String reject(String id, @Nullable Long givenMs, @Nullable String operator) {
        ProposalState open = find(id);
        Require.that(
                open.getProposal().getPhase() != ProposalPhase.STARTED,
                "proposal " + id + " has started; 'lowtide pause' stops the steps that have not");
        long forMs = requireNonNullElse(givenMs, USUAL_REJECTION_MS);
        List<String> servers = ProposalSteps.subjects(open.getSteps(), DecisionKind.SLEEP);
        if (servers.isEmpty()) {
            cluster.overrides().reject(ProposalSteps.changes(open.getSteps()), forMs);
        } else {
            cluster.overrides()
                    .keepAwake(servers, forMs, requireNonNullElse(operator, "an operator") + " rejected " + id);
        }
        cluster.proposals().remove(open);
        return "Rejected " + id + " for " + Units.span(forMs) + ": "
                + open.getProposal().getSummary() + ".";
    }

    private ProposalState find(String id) {
        boolean earlier = id.matches("p[1-9]\\d{0,17}")
                && Long.parseLong(id.substring(1)) <= cluster.counters().lastProposalNumber();
        return cluster.proposals()
                .get(id)
                .orElseThrow(() -> new InvalidEventException((earlier
                                ? "proposal " + id + " has ended, or was withdrawn because it no longer fits"
                                : "there is no proposal '" + id + "'")
                        + "; 'lowtide proposals' lists the present ones"));
    }

    /** Has an entry found under the first server that the proposal empties, or else under its last step. */
    public static void describe(HistoryEntry entry, ProposalState proposal) {
        List<ProposalStep> steps = ProposalSteps.shown(proposal.getSteps());
        ProposalStep main = steps.stream()
                .filter(step -> step.getKind() == DecisionKind.SLEEP)
                .findFirst()
                .orElse(steps.get(steps.size() - 1));
        entry.setProposalId(proposal.getProposal().getId());
        entry.setServerId(main.getServerId());
        entry.setSourceServerId(main.getSourceServerId());
        entry.setAppId(main.getAppId());
    }
}
