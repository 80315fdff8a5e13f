package io.lowtide.agent;

import io.lowtide.avro.AgentLease;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Trust;
import io.lowtide.event.Commands;
import io.lowtide.event.Limits;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Asks the leader for the right to act, which only one agent of a cluster has at a time. */
final class LeaseKeeper {
    private static final long RENEW_MS = Limits.LEASE_MS / 4;

    /** The agent stops well before the leader would give the lease to another. */
    private static final long VALID_MS = Limits.LEASE_MS * 3 / 4;

    private final AgentContext context;
    private final String agentId;
    private final Consumer<SpecificRecord> events;
    private @Nullable AgentLease lease;
    private @Nullable Long requestedMs;
    private boolean justStarted = true;

    LeaseKeeper(AgentContext context, Consumer<SpecificRecord> events) {
        this.context = context;
        agentId = context.journal().agentId();
        this.events = events;
    }

    void renewIfDue(long nowMs) {
        if (context.options().live()
                && context.options().trust() != Trust.ADVISE
                && (requestedMs == null || nowMs - requestedMs >= RENEW_MS)) {
            requestedMs = nowMs;
            OperatorCommand request = Commands.lease(agentId);
            request.setJustStarted(justStarted ? Boolean.TRUE : null);
            justStarted = false;
            events.accept(request);
        }
    }

    /** Returns whether another agent's lease has ended with this status. */
    boolean follow(ClusterStatus status) {
        boolean stoodBy = standingBy();
        lease = status.getLease();
        if (standingBy() && !stoodBy) {
            context.log().info("Another agent holds the lease of this cluster, so this one stands by");
        } else if (stoodBy && !standingBy()) {
            context.log().info("The other agent has been silent for a minute, so this one takes over");
            requestedMs = null;
        } else if (lease != null && !standingBy() && lease.getAgentClockMs() == 0) {
            // The leader has suspended the lease, until it hears that this agent is still there.
            requestedMs = null;
        }
        return stoodBy && !standingBy();
    }

    /** Whether another agent holds the lease. This one then reports nothing, or the two would contradict each other. */
    boolean standingBy() {
        return lease != null && !lease.getAgentId().equals(agentId);
    }

    /** Whether the latest status names this agent. */
    boolean granted() {
        return !context.options().live() || (lease != null && !standingBy());
    }

    /** The lease's age counts from this agent's own timestamp in its request, so a late status cannot make it look fresh. */
    boolean mayStart(long nowMs) {
        long ageMs = lease == null ? -1 : nowMs - lease.getAgentClockMs();
        return !context.options().live() || (granted() && ageMs >= 0 && ageMs < VALID_MS);
    }

    /** Whether an earlier agent may have started the decision. */
    boolean inherited(Decision decision) {
        return lease != null && decision.getSequence() <= lease.getInheritedSequence();
    }
}
