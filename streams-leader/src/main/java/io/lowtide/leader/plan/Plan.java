package io.lowtide.leader.plan;

import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the steps of one plan share. */
final class Plan {
    final Cluster cluster;
    final Policy policy;
    final Dispatcher dispatcher;
    final ActionLifecycle lifecycle;
    final Outbox outbox;
    final ExceptionBarrier barrier;

    private @Nullable DailyBudget budget;
    private final Set<Server> unresolved = new HashSet<>();

    Plan(Cluster cluster, Dispatcher dispatcher, ActionLifecycle lifecycle, Outbox outbox, ExceptionBarrier barrier) {
        this.barrier = barrier;
        this.cluster = cluster;
        this.dispatcher = dispatcher;
        this.lifecycle = lifecycle;
        this.outbox = outbox;
        policy = Policy.of(cluster);
    }

    /** Records that a server needs a move which cannot be made now. Such a server is not consolidated in this plan. */
    void leaveUnresolved(Server server, String obstacle) {
        unresolved.add(server);
        server.setStatusText(obstacle);
    }

    DailyBudget budget(Policy.Optimising optimising) {
        if (budget == null) {
            budget = new DailyBudget(cluster, optimising);
        }
        return budget;
    }

    boolean isUnresolved(Server server) {
        return unresolved.contains(server);
    }
}
