package io.lowtide.leader.state;

import io.lowtide.avro.state.ServerState;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/** The problems that were escalated for a server, so that each is escalated once for as long as it lasts. */
public final class EscalationHistory {
    /** A problem that comes back after this long is escalated again. */
    static final long QUIET_MS = Duration.ofHours(1).toMillis();

    private final Cluster cluster;
    private final Server server;
    private final ServerState stored;

    EscalationHistory(Cluster cluster, Server server, ServerState stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    /** Notes that a problem exists now, and returns whether it is new. The subject tells one problem from another. */
    public boolean record(String subject) {
        Map<String, Long> seen = new TreeMap<>(stored.getEscalations());
        seen.values().removeIf(lastMs -> cluster.nowMs() - lastMs > Math.max(QUIET_MS, 2 * cluster.silenceMs()));
        boolean isNew = seen.put(subject, cluster.nowMs()) == null;
        stored.setEscalations(seen);
        server.markChanged();
        return isNew;
    }

    public boolean seenNow(String subject) {
        return stored.getEscalations().getOrDefault(subject, -1L) == cluster.nowMs();
    }

    public void clear() {
        stored.setEscalations(Map.of());
        server.markChanged();
    }
}
