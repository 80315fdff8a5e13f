package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.maintenance.MaintenanceCommands;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;

/** Pursues the goals in order, once an interval. Relief and evacuation can also be run for one server, on its request. */
public final class Planner implements MaintenanceCommands.Judge {
    /** The most urgent first, since each takes the room that it needs before the next. */
    static final List<Goal> GOALS = List.of(
            only(ApprovalNeed.NEVER, optimising((planning, policy) -> new MemoryRelief(planning).relieveAll())),
            planning -> planning.keepProposals(ReasonCode.RELIEF),
            optimising((planning, policy) -> new Relief(planning, policy).relieveAll()),
            planning -> planning.keepProposals(ReasonCode.RULE_REPAIR),
            planning -> new Evictions(planning).evictAll(),
            optimising((planning, policy) -> Replicas.scaleIn(planning)),
            only(ApprovalNeed.NEVER, Wakes::wakeRequested),
            only(ApprovalNeed.NEVER, keepingSpares(Wakes::wakeSpares)),
            planning -> planning.keepProposals(ReasonCode.SPARE_CAPACITY),
            keepingSpares(planning -> new FailoverRepair(planning).restore()),
            only(ApprovalNeed.NEVER, planning -> new MaintenanceTurn(planning).advance()),
            only(ApprovalNeed.NEVER, ApprovedProposals::start),
            planning -> planning.keepProposals(ReasonCode.CONSOLIDATION),
            planning -> planning.keepProposals(ReasonCode.EMPTY),
            optimising((planning, policy) -> new Consolidation(planning, policy).evacuateAll()),
            only(ApprovalNeed.UNDER_POWER, optimising((planning, policy) -> new Swaps(planning, policy).queueBest())),
            only(
                    ApprovalNeed.UNDER_ALL,
                    optimising((planning, policy) -> new Separations(planning, policy).queueBest())),
            only(ApprovalNeed.UNDER_ALL, optimising(Exchanges::queueBest)),
            optimising((planning, policy) -> PowerPlanning.sleepVacant(planning, policy, server -> true)),
            optimising((planning, policy) -> new FrequencyScaling(planning, policy).stepDownWhereCalm()),
            only(ApprovalNeed.NEVER, optimising((planning, policy) -> Wakes.testLongSleepers(planning))));

    private final Cluster cluster;
    private final Outbox outbox;
    private final Dispatcher dispatcher;
    private final ActionLifecycle lifecycle;
    private final ExceptionBarrier barrier;
    private final List<Goal> goals;

    public Planner(
            Cluster cluster,
            Outbox outbox,
            Dispatcher dispatcher,
            ActionLifecycle lifecycle,
            ExceptionBarrier barrier) {
        this(cluster, outbox, dispatcher, lifecycle, barrier, GOALS);
    }

    Planner(
            Cluster cluster,
            Outbox outbox,
            Dispatcher dispatcher,
            ActionLifecycle lifecycle,
            ExceptionBarrier barrier,
            List<Goal> goals) {
        this.barrier = barrier;
        this.goals = goals;
        this.cluster = cluster;
        this.outbox = outbox;
        this.dispatcher = dispatcher;
        this.lifecycle = lifecycle;
    }

    /** A goal that is left out under a policy that does not optimise. */
    private static Goal optimising(BiConsumer<Planning, Policy.Optimising> goal) {
        return planning -> planning.policy.optimising().ifPresent(policy -> goal.accept(planning, policy));
    }

    /** The same, but a maintenance needs its spares under any policy. */
    private static Goal keepingSpares(Goal goal) {
        return planning -> {
            if (planning.policy.optimising().isPresent()
                    || planning.cluster.maintenance().running()) {
                goal.pursue(planning);
            }
        };
    }

    /** A goal all of whose plans have the same need for approval. */
    private static Goal only(ApprovalNeed need, Goal goal) {
        return planning -> {
            if (planning.handles(need)) {
                goal.pursue(planning);
            }
        };
    }

    public void plan() {
        cluster.servers().forEach(server -> server.setStatusText(""));
        Optional<Planning> round = newRound();
        barrier.run("ending proposals", () -> ApprovedProposals.noteEnded(cluster, outbox));
        round.ifPresent(this::actAndPropose);
        barrier.run(
                "judging N+k",
                () -> cluster.statistics()
                        .setFailover(round.map(planning -> planning.failover)
                                .orElseGet(() -> new Failover(cluster))
                                .status()));
        for (Server server : cluster.servers()) {
            if (server.alerts().awaitsAnswer()) {
                server.alerts().setAwaitsAnswer(false);
            }
        }
    }

    private void actAndPropose(Planning acting) {
        pursueGoals(acting);
        Proposer proposer = new Proposer(cluster, outbox);
        if (ApprovalNeed.UNDER_POWER.waits(cluster.settings())) {
            pursueGoals(new Planning(acting, proposer));
        }
        proposer.endRound();
    }

    private void pursueGoals(Planning planning) {
        goals.forEach(goal -> barrier.run("planning", () -> goal.pursue(planning)));
    }

    @Override
    public String preview(Server server) {
        return new MaintenancePreview(newPlanning(), server).describe();
    }

    @Override
    public Optional<String> obstacleToWork(Server server) {
        return new MaintenanceTurn(newPlanning()).obstacleToWork(server);
    }

    private Planning newPlanning() {
        return new Planning(cluster, dispatcher, lifecycle, outbox, barrier);
    }

    /** Answers a server that asks to shed load. Returns whether anything was planned. */
    public boolean relieve(Server server) {
        return onRequest((planning, policy) -> new Relief(planning, policy).relieve(server));
    }

    /** Answers a server that asks to be emptied. Returns whether anything was planned. */
    public boolean evacuate(Server server) {
        return onRequest((planning, policy) -> new Consolidation(planning, policy).evacuate(server));
    }

    /** Puts evacuated servers to sleep without waiting for the next plan. */
    public void sleepEvacuated() {
        newRound()
                .ifPresent(optimising(
                        (planning, policy) -> PowerPlanning.sleepVacant(planning, policy, Server::evacuating))::pursue);
    }

    private boolean onRequest(BiPredicate<Planning, Policy.Optimising> goal) {
        return newRound()
                .flatMap(planning -> planning.policy.optimising().map(policy -> goal.test(planning, policy)))
                .orElse(false);
    }

    private Optional<Planning> newRound() {
        return cluster.clock().running() && !cluster.paused() ? Optional.of(newPlanning()) : Optional.empty();
    }
}
