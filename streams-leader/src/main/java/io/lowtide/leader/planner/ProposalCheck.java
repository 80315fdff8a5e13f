package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Says whether the plan of a proposal is still good: safe as things are now, and still of use.
 * It asks for less headroom than the search did, as relief does of what has been placed, so that noise withdraws nothing.
 */
final class ProposalCheck {
    private final Planning planning;
    private final Cluster cluster;

    ProposalCheck(Planning planning) {
        this.planning = planning;
        cluster = planning.cluster;
    }

    /** A clause. */
    Optional<String> objection(ProposalState proposal) {
        return ProposalSteps.missing(cluster, proposal.getSteps())
                .or(() -> objection(ProposalSteps.toPlan(cluster, proposal)));
    }

    Optional<String> objection(Plan plan) {
        return plan.steps().stream()
                .flatMap(step -> obstacle(step).stream())
                .findFirst()
                .or(() -> PlanChecker.fault(cluster, plan))
                .or(() -> overload(plan, Load::withoutBurst))
                .or(() -> switch (plan.reason()) {
                    case RELIEF ->
                        unless(
                                moves(plan).stream().anyMatch(move -> isOverloaded(move.source())),
                                "its server needs no relief now");
                    case RULE_REPAIR ->
                        unless(
                                moves(plan).stream().anyMatch(move -> Evictions.breaksRule(cluster, move.app())),
                                "no rule is broken now");
                    case SPARE_CAPACITY ->
                        unless(planning.failover.improvedBy(plan.steps()), "N+k does not need it now");
                    default ->
                        planning.policy
                                .optimising()
                                .map(policy -> objectionToSaving(plan, policy))
                                .orElse(Optional.of("the policy saves nothing now"));
                });
    }

    /** A burst on a target passes, so it delays the start of a proposal and does not withdraw it. */
    boolean meetsBurst(Plan plan) {
        return overload(plan, UnaryOperator.identity()).isPresent();
    }

    private static Optional<String> unless(boolean holds, String otherwise) {
        return holds ? Optional.empty() : Optional.of(otherwise);
    }

    private static List<Step.Move> moves(Plan plan) {
        return plan.steps().stream()
                .filter(Step.Move.class::isInstance)
                .map(Step.Move.class::cast)
                .toList();
    }

    private boolean isOverloaded(Server server) {
        return planning.policy
                .optimising()
                .flatMap(policy -> policy.overload(server))
                .isPresent();
    }

    private Optional<String> obstacle(Step step) {
        Server server = step.server();
        if (step instanceof Step.Sleep) {
            // A shutdown that was not seen to work is repeated on a server that is out of use.
            boolean usable =
                    server.dependable() || (server.vacant() && server.power().mayGoOff());
            return unless(
                            server.reporting() && usable && !planning.isUnresolved(server),
                            "it is silent, out of use or in trouble")
                    .or(() -> Consolidation.reasonToLeaveAlone(cluster, server))
                    .map(cause -> server.id() + " must stay on: " + cause);
        }
        if (!server.acceptsWork()) {
            return Optional.of(server.id() + " can take nothing now");
        }
        return step instanceof Step.Move move
                ? unless(move.source().reporting(), move.source().id() + " does not report")
                        .or(() -> MoveGroup.of(List.of(move.app())).obstacle().map(MoveGroup.Obstacle::cause))
                : Optional.empty();
    }

    private Optional<String> overload(Plan plan, UnaryOperator<Load> judged) {
        Map<Server, List<Step.Move>> byTarget = new LinkedHashMap<>();
        moves(plan)
                .forEach(move -> byTarget.computeIfAbsent(move.server(), unused -> new ArrayList<>())
                        .add(move));
        List<App> moving = moves(plan).stream().map(Step.Move::app).toList();
        for (Map.Entry<Server, List<Step.Move>> arrivals : byTarget.entrySet()) {
            Server target = arrivals.getKey();
            Load load = judged.apply(target.load()
                    .occupancy()
                    .minus(moving)
                    .load()
                    .plus(MoveGroup.of(arrivals.getValue().stream()
                                    .map(Step.Move::app)
                                    .toList())
                            .load()));
            double limitMhz = arrivals.getValue().stream()
                    .mapToDouble(move -> move.target().cpuLimitMhz())
                    .max()
                    .orElseThrow();
            // A move that something demands may have had to take a place with little headroom.
            boolean calm = plan.reason() != ReasonCode.CONSOLIDATION
                    || planning.policy
                            .optimising()
                            .filter(policy -> policy.fitsWithoutRelief(target, load))
                            .isPresent();
            if (!calm || load.nowMhz() > limitMhz * (1 + Boundaries.TOLERANCE)) {
                return Optional.of(target.id() + " would now be too busy");
            }
        }
        return Optional.empty();
    }

    private Optional<String> objectionToSaving(Plan plan, Policy.Optimising policy) {
        List<Server> emptied = plan.steps().stream()
                .filter(Step.Sleep.class::isInstance)
                .map(Step::server)
                .toList();
        List<Step.Move> moves = moves(plan);
        return unless(cluster.inConsolidationHours(), "it is outside the hours for consolidation")
                .or(() -> unless(moves.isEmpty() || !cluster.maintenance().running(), "a maintenance is under way"))
                .or(() -> new DailyBudget(cluster, policy).refuse(moves.size(), emptied.size()))
                .or(() -> planning.failover.objection(plan.steps()))
                .or(() -> emptied.isEmpty() ? Optional.empty() : need(emptied, moves, policy))
                .or(() -> emptied.isEmpty() || moves.isEmpty()
                        ? Optional.empty()
                        : policy.reasonAgainstEvacuation(emptied.get(0), plan.gain()));
    }

    /** Why one of the servers cannot be done without. */
    private Optional<String> need(List<Server> emptied, List<Step.Move> moves, Policy.Optimising policy) {
        SpareCapacity spare = SpareCapacity.planned(cluster);
        moves.stream().map(Step.Move::server).distinct().forEach(spare::addIfMissing);
        for (Server server : emptied) {
            Optional<String> cause = spare.reasonToKeep(server)
                    .or(() -> server.dependable()
                            ? policy.reasonAgainstSleep(server, spare.capacityWithout(server))
                            : Optional.empty());
            if (cause.isPresent()) {
                return Optional.of(server.id() + " must stay on: " + cause.get());
            }
            spare.remove(server);
        }
        return Optional.empty();
    }
}
