package io.lowtide.leader.plan;

import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.action.Endings;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** Runs the steps of a plan, the most urgent first. The steps that cannot wait are also run on request. */
public final class Planner {
    private final Cluster cluster;
    private final Outbox outbox;
    private final Dispatch dispatch;
    private final Endings endings;

    public Planner(Cluster cluster, Outbox outbox, Dispatch dispatch, Endings endings) {
        this.cluster = cluster;
        this.outbox = outbox;
        this.dispatch = dispatch;
        this.endings = endings;
    }

    public void plan() {
        cluster.servers().forEach(server -> server.note(""));
        if (!cluster.state().getPaused()) {
            Policy policy = Policy.of(cluster);
            managing(policy).ifPresent(managing -> new Relief(cluster, policy, managing, dispatch, outbox).all());
            new Evictions(cluster, policy, dispatch, outbox).all();
            managing(policy).ifPresent(managing -> {
                new Replicas(cluster).scaleIn(policy, dispatch);
                Power power = new Power(cluster, dispatch);
                power.wakeSpares();
                new Consolidation(cluster, managing, dispatch, endings).all();
                Exchanges.queue(cluster, managing, dispatch);
                power.sleepVacant(server -> true);
                new Frequency(cluster, policy, dispatch).stepDown(managing);
            });
        }
        cluster.servers().stream()
                .filter(server -> server.state().getPleaOpen())
                .forEach(server -> server.edit().setPleaOpen(false));
    }

    /** Answers a server that asks to shed load. Returns whether anything was planned. */
    public boolean relieve(Server server) {
        Policy policy = Policy.of(cluster);
        return managing(policy)
                .map(managing -> new Relief(cluster, policy, managing, dispatch, outbox).relieve(server))
                .orElse(false);
    }

    /** Answers a server that asks to be emptied. Returns whether anything was planned. */
    public boolean evacuate(Server server) {
        return managing(Policy.of(cluster))
                .map(managing -> new Consolidation(cluster, managing, dispatch, endings).one(server))
                .orElse(false);
    }

    /** Puts evacuated servers to sleep without waiting for the next plan. */
    public void sleepEvacuated() {
        managing(Policy.of(cluster))
                .ifPresent(unused -> new Power(cluster, dispatch)
                        .sleepVacant(server -> server.state().getEvacuating()));
    }

    private Optional<Policy.Managing> managing(Policy policy) {
        return policy instanceof Policy.Managing managing
                        && cluster.state().getRunning()
                        && !cluster.state().getPaused()
                ? Optional.of(managing)
                : Optional.empty();
    }
}
