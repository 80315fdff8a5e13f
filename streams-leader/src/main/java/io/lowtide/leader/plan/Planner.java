package io.lowtide.leader.plan;

import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;

/** Runs the steps of a plan in order. Relief and evacuation can also be run for one server, on its request. */
public final class Planner {
    /** The most urgent first, since each step takes the room that it needs before the next. */
    static final List<PlanStep> STEPS = List.of(
            optimising((plan, policy) -> new Relief(plan, policy).relieveAll()),
            plan -> new Evictions(plan).evictAll(),
            optimising((plan, policy) -> Replicas.scaleIn(plan)),
            optimising((plan, policy) -> PowerPlanning.wakeSpares(plan)),
            optimising((plan, policy) -> new Consolidation(plan, policy).evacuateAll()),
            optimising((plan, policy) -> new Swaps(plan, policy).queueBest()),
            optimising((plan, policy) -> new Separations(plan, policy).queueBest()),
            optimising(Exchanges::queueBest),
            optimising((plan, policy) -> PowerPlanning.sleepVacant(plan, policy, server -> true)),
            optimising((plan, policy) -> new FrequencyScaling(plan, policy).stepDownWhereCalm()));

    private final Cluster cluster;
    private final Outbox outbox;
    private final Dispatcher dispatcher;
    private final ActionLifecycle lifecycle;
    private final ExceptionBarrier barrier;
    private final List<PlanStep> steps;

    public Planner(
            Cluster cluster,
            Outbox outbox,
            Dispatcher dispatcher,
            ActionLifecycle lifecycle,
            ExceptionBarrier barrier) {
        this(cluster, outbox, dispatcher, lifecycle, barrier, STEPS);
    }

    Planner(
            Cluster cluster,
            Outbox outbox,
            Dispatcher dispatcher,
            ActionLifecycle lifecycle,
            ExceptionBarrier barrier,
            List<PlanStep> steps) {
        this.barrier = barrier;
        this.steps = steps;
        this.cluster = cluster;
        this.outbox = outbox;
        this.dispatcher = dispatcher;
        this.lifecycle = lifecycle;
    }

    /** A step that is left out under a policy that does not optimise. */
    private static PlanStep optimising(BiConsumer<Plan, Policy.Optimising> step) {
        return plan -> plan.policy.optimising().ifPresent(policy -> step.accept(plan, policy));
    }

    public void plan() {
        cluster.servers().forEach(server -> server.setStatusText(""));
        newPlan().ifPresent(plan -> steps.forEach(step -> barrier.run("a step of the plan", () -> step.run(plan))));
        for (Server server : cluster.servers()) {
            if (server.alerts().awaitsAnswer()) {
                server.alerts().setAwaitsAnswer(false);
            }
        }
    }

    /** Answers a server that asks to shed load. Returns whether anything was planned. */
    public boolean relieve(Server server) {
        return onRequest((plan, policy) -> new Relief(plan, policy).relieve(server));
    }

    /** Answers a server that asks to be emptied. Returns whether anything was planned. */
    public boolean evacuate(Server server) {
        return onRequest((plan, policy) -> new Consolidation(plan, policy).evacuate(server));
    }

    /** Puts evacuated servers to sleep without waiting for the next plan. */
    public void sleepEvacuated() {
        newPlan()
                .ifPresent(
                        optimising((plan, policy) -> PowerPlanning.sleepVacant(plan, policy, Server::evacuating))::run);
    }

    private boolean onRequest(BiPredicate<Plan, Policy.Optimising> step) {
        return newPlan()
                .flatMap(plan -> plan.policy.optimising().map(policy -> step.test(plan, policy)))
                .orElse(false);
    }

    private Optional<Plan> newPlan() {
        return cluster.clock().running() && !cluster.paused()
                ? Optional.of(new Plan(cluster, dispatcher, lifecycle, outbox, barrier))
                : Optional.empty();
    }
}
