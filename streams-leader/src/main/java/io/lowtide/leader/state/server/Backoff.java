package io.lowtide.leader.state.server;

import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.app.MoveFailures;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;

/** The time for which a server is left alone after an action that did not succeed. It doubles with each in a row. */
public final class Backoff {
    private static final int MOST_DOUBLINGS = 4;

    private final ClusterContext cluster;
    private final Stored<ServerState> stored;

    public Backoff(ClusterContext cluster, Stored<ServerState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    public boolean active() {
        return cluster.nowMs() < stored.get().getBackoffUntilMs();
    }

    public long untilMs() {
        return stored.get().getBackoffUntilMs();
    }

    public void recordFailure(long firstBackoffMs) {
        extendTo(cluster.nowMs() + (firstBackoffMs << stored.get().getFailures()));
        stored.edit().setFailures(Math.min(MOST_DOUBLINGS, stored.get().getFailures() + 1));
    }

    /** Counts a failure that only later showed itself to be this server's, without leaving the server alone yet. */
    public void recordPastFailure() {
        stored.edit().setFailures(Math.min(MOST_DOUBLINGS, stored.get().getFailures() + 1));
    }

    public boolean failedLast() {
        return stored.get().getFailures() > 0;
    }

    public boolean keepsFailing() {
        return stored.get().getFailures() >= MoveFailures.MOST;
    }

    public void clear() {
        stored.edit().setBackoffUntilMs(0);
        recordSuccess();
    }

    public void recordSuccess() {
        stored.edit().setFailures(0);
    }

    /** Leaves the server alone until then, without counting a failure. */
    public void extendTo(long untilMs) {
        stored.edit().setBackoffUntilMs(Math.max(stored.get().getBackoffUntilMs(), untilMs));
    }
}
