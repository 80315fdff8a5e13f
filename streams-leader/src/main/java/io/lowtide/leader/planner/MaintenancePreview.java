package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.proposal.ProposalWords;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Works out on a draft what one server's turn in a maintenance would take if it came now. */
final class MaintenancePreview {
    private static final int MOST_WAKES = 32;

    private final Planning planning;
    private final Cluster cluster;
    private final Server server;
    private final List<Step> steps = new ArrayList<>();

    MaintenancePreview(Planning planning, Server server) {
        this.planning = planning;
        this.server = server;
        cluster = planning.cluster;
    }

    String describe() {
        Optional<String> obstacle = server.silent()
                ? Optional.of("it does not report")
                : moveGuests().or(this::wakeStandIns);
        if (obstacle.isPresent()) {
            return server.id() + " would stop the maintenance: " + obstacle.get() + ".";
        }
        List<String> woken = Stream.concat(
                        server.power().on() ? Stream.empty() : Stream.of(server),
                        steps.stream().filter(Step.Wake.class::isInstance).map(Step::server))
                .map(Server::id)
                .toList();
        List<String> targets = steps.stream()
                .filter(Step.Move.class::isInstance)
                .map(step -> step.server().id())
                .toList();
        return server.id() + ": " + (woken.isEmpty() ? "" : "wake " + Units.names(woken) + ", ")
                + (targets.isEmpty()
                        ? "nothing to move."
                        : Units.count(targets.size(), "move") + " to "
                                + Units.names(targets.stream().distinct().toList()) + ", about "
                                + Units.span(ProposalWords.durationMs(Plan.of(cluster, ReasonCode.DRAIN, steps, "")))
                                + ".");
    }

    private Optional<String> moveGuests() {
        Draft draft = new Draft(cluster);
        List<PlacementTier> tiers = planning.policy.placementTiers();
        List<Server> others =
                cluster.servers().stream().filter(other -> other != server).toList();
        List<MoveGroup> groups = MoveGroup.on(server);
        groups.sort(Comparator.comparingDouble(group -> -group.memoryMib()));
        for (MoveGroup group : groups) {
            Optional<MoveGroup.Obstacle> stays = group.obstacle(true).filter(MoveGroup.Obstacle::lasting);
            if (stays.isPresent()) {
                return stays.map(MoveGroup.Obstacle::cause);
            }
            Placement placement = Placement.find(draft, others, group, tiers);
            Optional<Placement.Found> place = placement instanceof Placement.Found found
                    ? Optional.of(found)
                    : new RoomSearch(draft, others, tiers, other -> true).find(others, group, tiers);
            if (place.isEmpty()) {
                return Optional.of(
                        ((Placement.NoRoom) placement).diagnose(others).reason());
            }
            draft.move(group, place.get());
        }
        steps.addAll(draft.steps());
        return Optional.empty();
    }

    private Optional<String> wakeStandIns() {
        SpareCapacity awake = SpareCapacity.planned(cluster);
        if (server.willBeAwake() && server.dependable()) {
            awake.remove(server);
        }
        Set<Server> used = steps.stream().map(Step::server).collect(Collectors.toSet());
        used.forEach(awake::addIfMissing);
        List<Server> sleepers = cluster.servers().stream()
                .filter(other ->
                        other != server && !used.contains(other) && !other.willBeAwake() && other.acceptsWork())
                .sorted(Comparator.comparingDouble(WakeOrder::rank))
                .limit(MOST_WAKES)
                .toList();
        for (Server sleeper : sleepers) {
            if (awake.shortfall(sleeper).isPresent() || unprotected().isPresent()) {
                steps.add(new Step.Wake(sleeper));
                awake.add(sleeper);
            }
        }
        return awake.shortfallDuringRestart(server).or(this::unprotected).map(cause -> "without it, " + cause);
    }

    private Optional<String> unprotected() {
        List<App> apps = planning.failover.unprotectedAfter(
                Stream.concat(steps.stream(), Stream.of(new Step.Sleep(server))).toList());
        return apps.isEmpty() ? Optional.empty() : Optional.of(planning.failover.describe(apps));
    }
}
