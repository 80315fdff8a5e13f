package io.lowtide.leader.core;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.server.PowerEvidence;
import java.util.List;

/** Finds out which servers are on, after a cluster's state has come from a backup of any age. */
record RestoredServers(Cluster cluster) {

    /**
     * Each is taken to be on. Once others have reported for a silence period, its applications have been seen wherever they
     * run now. If its agent says then that it is off, it counts as asleep only if it slept in the backup too. Any other
     * may have failed, and would start a second copy of a guest that has been restarted elsewhere.
     */
    void review() {
        List<Server> open = cluster.servers().stream().filter(Server::restored).toList();
        boolean watched = !open.isEmpty()
                && cluster.servers().stream()
                        .anyMatch(server -> !server.restored()
                                && server.reporting()
                                && server.power().unchangedFor(cluster.silenceMs()));

        for (Server server : open) {
            // Its silence counts from the first plan on, so that a cluster from which nothing is heard is told of.
            if (server.reporting() || server.power().switchedMs() < 0) {
                server.power().restartTimeInState();
                server.setRestored(!server.reporting());
            } else if (watched) {
                server.setRestored(false);
                if (server.spec().seenOff() || server.sleepsOnSinceBackup()) {
                    server.power().apply(PowerEvidence.OFF_WITH_GUESTS);
                    if (!server.onInBackup() && server.vacant()) {
                        server.power().apply(PowerEvidence.CLEARED);
                    }
                }
            }
        }
    }
}
