package io.lowtide.leader.policy;

import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;

/** The judgements in which policies differ. The constraints and the life of an action are the same for all. */
public sealed interface Policy permits AdaptivePolicy, PaperPolicy, NonePolicy {
    static Policy of(Cluster cluster) {
        return switch (cluster.settings().getPolicy()) {
            case PAPER -> new PaperPolicy(cluster);
            case NONE -> new NonePolicy();
            case ADAPTIVE, UNKNOWN -> new AdaptivePolicy(cluster);
        };
    }

    /** Where to look for room for a new application, or for one that has to leave its server. */
    List<Fit> placing();

    /** Whether a server of this capacity would carry a load with the headroom that the policy wants. */
    boolean carries(Server server, Load load, double capacityMhz);

    /** A server that needs relief, and the numbers behind that. Urgent trouble that cannot be helped is escalated. */
    record Trouble(String cause, boolean urgent) {}

    /** A policy that also moves applications of its own accord, and puts servers to sleep. */
    sealed interface Managing permits AdaptivePolicy, PaperPolicy {
        /** The trouble that is left once the pending actions are done. */
        Optional<Trouble> trouble(Server server);

        /** The bundles of a server in trouble, in the order in which they should go. */
        List<Bundle> shedding(Server server);

        List<Fit> relieving(Server source, Trouble trouble);

        /** Why a server should not be emptied, if it should not. */
        Optional<String> reasonToKeep(Server server);

        /** The lowest is emptied first. */
        double worth(Server server);

        List<Fit> consolidating();

        /** Where to look for one unused server that would do all of a source's work better. */
        List<Fit> replacing(Server source);

        /** Why an evacuation that is possible is not worth its moves, if it is not. */
        Optional<String> objection(Server source, Savings savings);

        /** Moves between servers in use that would make room for later evacuations, best first. */
        List<Exchange> exchanges(List<Server> servers);

        /** Whether the server has had its chance to be emptied, so that it may slow down instead. */
        boolean maySlow(Server server);
    }
}
