package io.lowtide.leader.state.cluster;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AgentLease;
import io.lowtide.avro.Decision;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.event.Limits;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Stored;
import org.jspecify.annotations.Nullable;

/**
 * Gives one agent at a time the right to act on a cluster.
 *
 * <p>A successor may only watch the decisions that the holder could have started. To keep those few, the lease of a holder
 * that seems to be gone is suspended until it asks again.
 */
public final class ActingAgent {
    /** The holder asks every 15 s. */
    private static final long OVERDUE_MS = Limits.LEASE_MS / 3;

    private final ClusterContext cluster;
    private final Stored<ClusterState> stored;

    public ActingAgent(ClusterContext cluster, Stored<ClusterState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Grants or renews the lease, unless another agent holds it. The time is by the agent's own clock. */
    public void request(String agentId, long agentClockMs, boolean justStarted) {
        ClusterState state = stored.get();
        AgentLease last = state.getLease();
        boolean other = last != null && !last.getAgentId().equals(agentId);
        if (other && lease() != null) {
            if (justStarted) {
                suspend();
            }
            return;
        }
        long inherited = last == null
                ? 0
                : other
                        ? requireNonNullElse(state.getLeaseSuspendedSequence(), state.getSequence())
                        : last.getInheritedSequence();
        stored.edit().setLease(new AgentLease(agentId, agentClockMs, cluster.nowMs(), inherited));
        stored.edit().setLeaseSuspendedSequence(null);
    }

    /** To be called before a tick moves the clock. A holder that has asked since the last tick is in time, however slow ticks are. */
    public void suspendIfOverdue(long tickMs) {
        AgentLease lease = stored.get().getLease();
        if (lease != null && lease.getRenewedMs() < cluster.nowMs() && tickMs - lease.getRenewedMs() > OVERDUE_MS) {
            suspend();
        }
    }

    private void suspend() {
        if (stored.get().getLeaseSuspendedSequence() == null) {
            stored.edit().setLeaseSuspendedSequence(stored.get().getSequence());
        }
    }

    /** Null if there is none, or it has run out. A suspended one looks too old to start on, to agents of every release. */
    public @Nullable AgentLease lease() {
        AgentLease lease = stored.get().getLease();
        if (lease == null || cluster.nowMs() - lease.getRenewedMs() >= Limits.LEASE_MS) {
            return null;
        }
        return stored.get().getLeaseSuspendedSequence() == null
                ? lease
                : new AgentLease(lease.getAgentId(), 0L, lease.getRenewedMs(), lease.getInheritedSequence());
    }

    /** Whether an earlier holder of the lease may have started the decision. */
    public boolean cameAfter(Decision decision) {
        AgentLease last = stored.get().getLease();
        return last != null && decision.getSequence() <= last.getInheritedSequence();
    }

    public void shift(long byMs) {
        AgentLease lease = stored.get().getLease();
        if (lease != null) {
            stored.edit()
                    .setLease(new AgentLease(
                            lease.getAgentId(),
                            lease.getAgentClockMs(),
                            lease.getRenewedMs() + byMs,
                            lease.getInheritedSequence()));
        }
    }
}
