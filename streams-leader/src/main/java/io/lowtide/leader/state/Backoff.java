package io.lowtide.leader.state;

import io.lowtide.avro.state.ServerState;

/** The time for which a server is left alone after an action that did not succeed. It doubles with each in a row. */
public final class Backoff {
    private static final int MOST_DOUBLINGS = 4;

    private final Cluster cluster;
    private final Server server;
    private final ServerState stored;

    Backoff(Cluster cluster, Server server, ServerState stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    public boolean active() {
        return cluster.nowMs() < stored.getBackoffUntilMs();
    }

    public long untilMs() {
        return stored.getBackoffUntilMs();
    }

    public void recordFailure(long firstBackoffMs) {
        extendTo(cluster.nowMs() + (firstBackoffMs << stored.getFailures()));
        stored.setFailures(Math.min(MOST_DOUBLINGS, stored.getFailures() + 1));
    }

    /** Counts a failure that only later showed itself to be this server's, without leaving the server alone yet. */
    public void recordPastFailure() {
        stored.setFailures(Math.min(MOST_DOUBLINGS, stored.getFailures() + 1));
        server.markChanged();
    }

    public boolean keepsFailing() {
        return stored.getFailures() >= MoveFailures.MOST;
    }

    public void clear() {
        stored.setBackoffUntilMs(0);
        recordSuccess();
    }

    public void recordSuccess() {
        stored.setFailures(0);
        server.markChanged();
    }

    /** Leaves the server alone until then, without counting a failure. */
    public void extendTo(long untilMs) {
        stored.setBackoffUntilMs(Math.max(stored.getBackoffUntilMs(), untilMs));
        server.markChanged();
    }
}
