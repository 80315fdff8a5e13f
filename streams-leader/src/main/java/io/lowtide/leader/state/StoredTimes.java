package io.lowtide.leader.state;

import io.lowtide.avro.state.ServerState;

/** Adjusts the times that a cluster has stored, for when its clock has not run evenly. */
final class StoredTimes {
    private StoredTimes() {}

    /** Events that came before the first tick had no clock to go by, so they are taken to have come now. */
    static void rebaseToNow(Cluster cluster, long elapsedMs) {
        for (Server server : cluster.servers()) {
            ServerState stored = server.stored;
            stored.setPowerChangedMs(stored.getPowerChangedMs() < 0 ? -1 : cluster.nowMs());
            stored.setHeardMs(stored.getHeardMs() < 0 ? -1 : cluster.nowMs());
            stored.setWarnedMs(stored.getWarnedMs() < 0 ? -1 : cluster.nowMs());
            for (App app : server.apps) {
                app.markSeen();
                app.demand().shift(elapsedMs);
            }
            server.markAppsChanged();
        }
        cluster.pending()
                .all()
                .forEach(action -> cluster.pending().setDeadline(action, action.deadlineMs() + elapsedMs));
        cluster.requests().shift(elapsedMs);
    }
}
