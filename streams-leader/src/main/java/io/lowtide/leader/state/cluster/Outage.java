package io.lowtide.leader.state.cluster;

import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import java.util.Optional;

/** A time in which none of a cluster's servers is heard. */
public final class Outage {
    private final ClusterContext cluster;
    private final Stored<ClusterState> stored;

    public Outage(ClusterContext cluster, Stored<ClusterState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Takes the agent's word on why it sees nothing. */
    public void explain(String cause) {
        stored.edit().setOutageCause(cause);
        stored.edit().setOutageMs(cluster.nowMs());
    }

    /** Empty if the agent has given none, as when it is down itself. */
    public Optional<String> cause() {
        return Optional.ofNullable(stored.get().getOutageCause());
    }

    /** An agent repeats its word in each interval for as long as it sees nothing. */
    public boolean explainedRecently() {
        return cause().isPresent() && Math.abs(cluster.nowMs() - stored.get().getOutageMs()) <= 2 * cluster.silenceMs();
    }

    /** A cause that the agent no longer repeats may not be that of a later outage. */
    public void forgetOldCause() {
        if (cause().isPresent() && !explainedRecently()) {
            stored.edit().setOutageCause(null);
        }
    }
}
