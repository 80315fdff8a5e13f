package io.lowtide.leader.state.cluster;

import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The latest exception that the leader caught in its own work. */
public final class InternalErrors {
    private final ClusterContext cluster;
    private final Stored<ClusterState> stored;

    private final List<RuntimeException> deferred = new ArrayList<>(0);

    public InternalErrors(ClusterContext cluster, Stored<ClusterState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Keeps the first fault that work has gone on past, until the end of the event reports it. */
    public void defer(RuntimeException fault) {
        if (deferred.isEmpty()) {
            deferred.add(fault);
        }
    }

    public Optional<RuntimeException> takeDeferred() {
        return deferred.isEmpty() ? Optional.empty() : Optional.of(deferred.remove(0));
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
