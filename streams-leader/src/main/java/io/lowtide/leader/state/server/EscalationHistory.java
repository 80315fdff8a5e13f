package io.lowtide.leader.state.server;

import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/** The problems that were escalated for a server, so that each is escalated once for as long as it lasts. */
public final class EscalationHistory {
    /** A problem that comes back after this long is escalated again. */
    public static final long QUIET_MS = Duration.ofHours(1).toMillis();

    private static final long ENDED_AFTER_MS = Duration.ofMinutes(10).toMillis();

    private final ClusterContext cluster;
    private final Stored<ServerState> stored;

    public EscalationHistory(ClusterContext cluster, Stored<ServerState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Notes that something has gone wrong now, and returns whether that is new. The subject tells one problem from another. */
    public boolean record(String subject) {
        return record(subject, QUIET_MS);
    }

    /** Notes a problem that every plan looks for, and returns whether it is new. A short time without it shows that it had ended. */
    public boolean recordOngoing(String subject) {
        return record(subject, ENDED_AFTER_MS);
    }

    private boolean record(String subject, long quietMs) {
        Map<String, Long> seen = new TreeMap<>(stored.get().getEscalations());
        long leastMs = 2 * cluster.silenceMs();
        seen.values().removeIf(lastMs -> cluster.nowMs() - lastMs > Math.max(QUIET_MS, leastMs));
        Long lastMs = seen.put(subject, cluster.nowMs());
        stored.edit().setEscalations(seen);
        return lastMs == null || cluster.nowMs() - lastMs > Math.max(quietMs, leastMs);
    }

    public boolean seenNow(String subject) {
        return stored.get().getEscalations().getOrDefault(subject, -1L) == cluster.nowMs();
    }

    public void clear() {
        stored.edit().setEscalations(Map.of());
    }
}
