package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.constraint.Arrival;
import io.lowtide.leader.constraint.Constraints;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Restores N+k by a wake, or else by moves, or else names the applications that cannot be protected. */
final class FailoverRepair {
    /** The rest is left to the next plan. */
    private static final int MOST_PLANS = 32;

    /** The unprotected applications for which a remedy is looked for. */
    private static final int MOST_TRIED = 4;

    private static final int MOST_SLEEPERS = 8;

    private final Planning planning;
    private final Cluster cluster;
    private final Failover failover;

    FailoverRepair(Planning planning) {
        this.planning = planning;
        cluster = planning.cluster;
        failover = planning.failover;
    }

    void restore() {
        // The operator has asked for a maintenance that keeps N+k.
        ApprovalNeed needOfMoves = cluster.maintenance().running() ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL;
        if (planning.proposes() && !planning.handles(needOfMoves)) {
            return;
        }
        for (int plans = 0; plans < MOST_PLANS; plans++) {
            List<App> unprotected = failover.unprotected();
            if (unprotected.isEmpty()) {
                return;
            }
            List<App> tried = toTry(unprotected);
            Optional<List<Step>> remedy = tried.stream()
                    .flatMap(app -> wakes(app, server -> server.power().mayWake()).stream())
                    .findFirst();
            // A server that may wake in a few minutes is better than moves, and no cause for alarm.
            if (remedy.isEmpty()
                    && tried.stream()
                            .anyMatch(app -> wakes(app, this::restsAfterSleep).isPresent())) {
                return;
            }
            ApprovalNeed need = remedy.isPresent() ? ApprovalNeed.NEVER : needOfMoves;
            if (!planning.handles(need)) {
                return;
            }
            remedy = remedy.or(
                    () -> tried.stream().flatMap(app -> moves(app).stream()).findFirst());
            if (remedy.isEmpty()) {
                escalate(unprotected);
                return;
            }
            planning.submit(
                    Plan.of(cluster, ReasonCode.SPARE_CAPACITY, remedy.get(), failover.describe(unprotected)), need);
        }
    }

    /** Each plan starts elsewhere, so that a few hopeless ones do not keep the others from their turn. */
    private List<App> toTry(List<App> unprotected) {
        List<App> rotated = new ArrayList<>(unprotected);
        Collections.rotate(rotated, -(int) (cluster.clock().plans() * MOST_TRIED % rotated.size()));
        return rotated.subList(0, Math.min(MOST_TRIED, rotated.size()));
    }

    private boolean restsAfterSleep(Server server) {
        return server.acceptsWork()
                && (server.power().is(PowerState.FALLING_ASLEEP)
                        || (server.power().is(PowerState.ASLEEP)
                                && !server.power()
                                        .unchangedFor(1000L * cluster.settings().getMinAsleepSeconds())));
    }

    /** One more server may not be enough, since it can be among those that are lost. */
    private Optional<List<Step>> wakes(App app, Predicate<Server> sleeps) {
        MoveGroup group = groupOf(app);
        List<Step> wakes = cluster.servers().stream()
                .filter(server -> server.incoming().isEmpty()
                        && sleeps.test(server)
                        && Constraints.violation(new Arrival(
                                        cluster,
                                        group.apps(),
                                        group.needs(),
                                        server.load().occupancy(),
                                        other -> server))
                                .isEmpty())
                .sorted(Comparator.comparingDouble(WakeOrder::rank))
                .limit(MOST_SLEEPERS)
                .<Step>map(Step.Wake::new)
                .toList();
        return Stream.concat(
                        wakes.stream().map(List::of),
                        IntStream.rangeClosed(
                                        2,
                                        Math.min(
                                                wakes.size(), cluster.settings().getSpareServers()))
                                .mapToObj(count -> wakes.subList(0, count)))
                .filter(failover::improvedBy)
                .findFirst();
    }

    private MoveGroup groupOf(App app) {
        String name = app.rules().affinityGroup();
        return MoveGroup.of(
                name == null
                        ? List.of(app)
                        : cluster.apps().affinityGroups().members(name).stream()
                                .filter(member -> member.destination() == app.destination())
                                .toList());
    }

    /** Gathers free room on one server, without moving the application into it. */
    private Optional<List<Step>> moves(App app) {
        Server host = app.host();
        if (host == null || app.action() != null || !cluster.pending().hasRoomFor(ReasonCode.SPARE_CAPACITY)) {
            return Optional.empty();
        }
        Draft draft = new Draft(cluster);
        List<PlacementTier> tiers = planning.policy.placementTiers();
        List<Server> others =
                cluster.servers().stream().filter(server -> server != host).toList();
        MoveGroup group = groupOf(app);
        // With less than the usual headroom, relief would only move them back.
        List<PlacementTier> lasting = tiers.stream()
                .map(tier -> tier.and((held, load) -> planning.policy.fitsWithHeadroom(
                        held.server(),
                        held.load().plus(load),
                        held.server().spec().capacityMhz())))
                .toList();
        new RoomSearch(draft, others, lasting, other -> true)
                .find(others, group, tiers)
                .ifPresent(found -> found.displaced().forEach(other -> draft.displace(other, null)));
        return Optional.of(draft.steps()).filter(failover::improvedBy);
    }

    private void escalate(List<App> unprotected) {
        // After a restore, a server counts for nothing until it has been heard of.
        if (cluster.servers().stream().anyMatch(Server::restored)) {
            return;
        }
        Map<Server, List<App>> byServer = new LinkedHashMap<>();
        unprotected.forEach(
                app -> byServer.computeIfAbsent(requireNonNull(app.destination()), unused -> new ArrayList<>())
                        .add(app));
        byServer.entrySet().stream()
                .limit(MOST_PLANS)
                .forEach(entry -> planning.outbox.escalateOngoing(
                        entry.getKey(),
                        ReasonCode.SPARE_CAPACITY,
                        "unprotected",
                        "N+k does not hold on " + entry.getKey().id() + ": " + failover.describe(entry.getValue())
                                + ", and no wake or move helps. "
                                + diagnose(entry.getValue().get(0))));
    }

    private String diagnose(App app) {
        return Placement.find(
                                new Draft(cluster),
                                cluster.servers(),
                                MoveGroup.of(List.of(app)),
                                planning.policy.placementTiers())
                        instanceof Placement.NoRoom noRoom
                ? "As things are, " + noRoom.diagnose().reason() + "."
                : "The other servers have too little room for all that would have to restart.";
    }
}
