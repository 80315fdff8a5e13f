package io.lowtide.leader.state.cluster;

import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.leader.state.store.Entries;
import io.lowtide.leader.state.store.Keys;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The proposals that are offered, approved or under way. */
public final class OpenProposals {
    private final Entries changes;
    private final Map<Long, ProposalState> byNumber = new TreeMap<>();

    public OpenProposals(Entries changes) {
        this.changes = changes;
    }

    /** A copy, oldest first. */
    public List<ProposalState> all() {
        return List.copyOf(byNumber.values());
    }

    /** A copy of those in one phase, oldest first. */
    public List<ProposalState> in(ProposalPhase phase) {
        return byNumber.values().stream()
                .filter(open -> open.getProposal().getPhase() == phase)
                .toList();
    }

    /** A copy of those that have not started, oldest first. */
    public List<ProposalState> unstarted() {
        return byNumber.values().stream()
                .filter(open -> open.getProposal().getPhase() != ProposalPhase.STARTED)
                .toList();
    }

    public Optional<ProposalState> get(String id) {
        return byNumber.values().stream()
                .filter(open -> open.getProposal().getId().equals(id))
                .findFirst();
    }

    /** Adds one, or stores a change to it. */
    public void put(ProposalState proposal) {
        byNumber.put(proposal.getNumber(), proposal);
        changes.put(Keys.PROPOSAL + proposal.getNumber(), proposal);
    }

    public void remove(ProposalState proposal) {
        byNumber.remove(proposal.getNumber());
        changes.put(Keys.PROPOSAL + proposal.getNumber(), null);
    }
}
