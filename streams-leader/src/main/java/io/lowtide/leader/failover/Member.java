package io.lowtide.leader.failover;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import java.util.List;

/** A server as N+k sees it: what it would lose, and whether it could take what others lose. */
record Member(Occupancy held, boolean survives) {
    Member {
        survives = survives && held.server().spec().takesGuests();
    }

    /** Once the pending actions are done. */
    static Member planned(Draft draft, Server server) {
        return new Member(
                draft.plannedOccupancy(server),
                draft.willBeAwake(server) && draft.dependable(server) && believed(server));
    }

    /** As it is at this moment, with a moving application on its source. */
    static Member present(Server server) {
        return new Member(
                server.incoming().isEmpty()
                        ? server.load().occupancy()
                        : new Occupancy(server, server.apps(), List.of()),
                server.reporting() && believed(server) && server.inService());
    }

    /** One whose list of applications is in doubt may be full. */
    private static boolean believed(Server server) {
        return server.reports().listingDoubt().isEmpty();
    }

    /** Whether its applications' restarts depend on where others run, beyond the servers that they would restart on. */
    boolean dependsOnDomains(Cluster cluster) {
        return !cluster.apps().configuredGroups().isEmpty()
                && held.apps().stream().anyMatch(app -> app.rules().keepsToDomains());
    }

    boolean counts() {
        return survives || !held.vacant();
    }
}
