package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.TentativeMoves;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.policy.Savings;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Empties servers that do too little. Every move of an evacuation is planned before one of them starts. */
final class Consolidation {
    private final Plan plan;
    private final Cluster cluster;
    private final Policy.Optimising policy;
    private final SearchBudget budget;
    private @Nullable SpareCapacity spare;

    /** The servers on which applications may be gathered. Only a replacement adds one to them. */
    private @Nullable List<Server> targets;

    Consolidation(Plan plan, Policy.Optimising policy) {
        this.plan = plan;
        this.policy = policy;
        cluster = plan.cluster;
        budget = new SearchBudget(cluster, ReasonCode.CONSOLIDATION);
    }

    void evacuateAll() {
        List<Server> candidates = new ArrayList<>();
        for (Server server : cluster.servers()) {
            if (server.evacuating() && server.load().planned().apps() > 0) {
                plan.lifecycle.stopEvacuation(server);
            }
            if (!plan.isUnresolved(server) && isCandidate(server)) {
                candidates.add(server);
            }
        }
        candidates.sort(Comparator.comparingDouble(policy::workPerWatt));
        budget.rotate(candidates).forEach(server -> plan.barrier.run("consolidation", () -> evacuate(server)));
    }

    /** Returns whether an evacuation was planned. */
    boolean evacuate(Server server) {
        Optional<String> exhausted = budget.exhausted();
        exhausted.ifPresent(server::setStatusText);
        if (exhausted.isPresent() || !isCandidate(server)) {
            return false;
        }
        List<MoveGroup> groups = MoveGroup.on(server);
        // The largest is the hardest to place, so it goes first.
        groups.sort(Comparator.comparingDouble(group -> -Math.max(
                (group.load().meanMhz() + Math.sqrt(group.load().variance()))
                        / server.spec().capacityMhz(),
                group.load().memoryMib() / Math.max(1, server.spec().memoryLimitMib()))));
        Optional<String> immobile = groups.stream()
                .flatMap(group -> group.obstacle().stream())
                .map(MoveGroup.Obstacle::cause)
                .findFirst();
        if (immobile.isPresent()) {
            server.setStatusText(immobile.get());
            return false;
        }
        if (spare == null) {
            spare = SpareCapacity.planned(cluster);
        }
        Optional<String> obstacle = spare.reasonToKeep(server)
                .or(() -> queueEvacuation(server, groups, policy.consolidationTiers(), false));
        if (obstacle.isEmpty()) {
            spare.remove(server);
            return true;
        }
        if (queueEvacuation(
                        server,
                        List.of(MoveGroup.of(List.copyOf(server.apps()))),
                        policy.replacementTiers(server),
                        true)
                .isEmpty()) {
            spare = null;
            targets = null;
            return true;
        }
        budget.recordFailure();
        server.setStatusText(obstacle.get());
        return false;
    }

    private boolean isCandidate(Server server) {
        if (!server.reporting() || server.apps().isEmpty() || !SpareCapacity.dependable(server)) {
            return false;
        }
        boolean busy = !server.incoming().isEmpty()
                || server.powerAction() != null
                || server.apps().stream().anyMatch(App::hasLiveAction);
        Optional<String> reason = busy
                ? Optional.of("actions are under way on it")
                : PowerPlanning.reasonToStayAwake(cluster, server)
                        .or(() -> tooFewSamples(server))
                        .or(() -> policy.reasonToKeep(server));
        reason.ifPresent(server::setStatusText);
        return reason.isEmpty();
    }

    /** The least time awake also stands for the least time for which its applications are watched, up to a window. */
    private Optional<String> tooFewSamples(Server server) {
        long wanted = Math.min(
                cluster.window().intervals(),
                1000L * cluster.settings().getMinAwakeSeconds() / cluster.reportPeriodMs());
        return PowerPlanning.allSampled(server, wanted)
                ? Optional.empty()
                : Optional.of("it holds an application with fewer than " + wanted + " samples");
    }

    private List<Server> targets() {
        if (targets == null) {
            targets = Placement.eligible(cluster, policy.consolidationTiers());
        }
        return targets;
    }

    /** Queues the whole evacuation, or none of it and returns the obstacle. */
    private Optional<String> queueEvacuation(
            Server server, List<MoveGroup> groups, List<PlacementTier> tiers, boolean replacing) {
        List<Server> servers = replacing ? cluster.servers() : targets();
        try (TentativeMoves moves = new TentativeMoves(cluster)) {
            for (MoveGroup group : groups) {
                Placement placement = Placement.find(cluster, servers, group, tiers);
                if (placement instanceof Placement.NoRoom noRoom) {
                    return Optional.of(
                            "among the servers in use, " + noRoom.diagnose().reason());
                }
                moves.move(group, (Placement.Found) placement, ReasonCode.CONSOLIDATION);
            }
            Savings savings = Savings.of(cluster, server, moves.actions());
            Optional<String> objection = policy.reasonAgainstEvacuation(server, savings)
                    .or(() -> replacing ? SpareCapacity.planned(cluster).reasonToKeep(server) : Optional.empty());
            if (objection.isPresent()) {
                return objection;
            }
            server.setEvacuating(true);
            server.setStatusText("");
            plan.dispatcher.queue(
                    moves,
                    server.id() + " is at "
                            + Units.percent(
                                    server.load().demandMhz() / server.spec().capacityMhz())
                            + ", and emptying it saves about " + Units.watts(savings.watts()));
            return Optional.empty();
        }
    }
}
