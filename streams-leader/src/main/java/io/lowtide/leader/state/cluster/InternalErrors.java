package io.lowtide.leader.state.cluster;

import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import java.util.Optional;

/** The latest exception that the leader caught in its own work. */
public final class InternalErrors {
    private final ClusterContext cluster;
    private final Stored<ClusterState> stored;

    public InternalErrors(ClusterContext cluster, Stored<ClusterState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    public void record(String description) {
        stored.edit().setInternalError(description);
        stored.edit().setInternalErrorMs(cluster.nowMs());
    }

    public Optional<String> recent() {
        return Optional.ofNullable(stored.get().getInternalError())
                .filter(unused -> cluster.nowMs() - stored.get().getInternalErrorMs() < cluster.silenceMs());
    }
}
