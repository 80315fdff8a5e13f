package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.handover.OutgoingHandovers;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Takes load off overloaded servers: by a faster frequency step, a replica, a move or a handover, or else by escalating. */
final class Relief {
    /** The groups of one server for which a search may fail before the server is given up on. */
    private static final int MOST_MISSES = 4;

    private final Planning planning;
    private final Cluster cluster;
    private final Policy.Optimising policy;
    private final FrequencyScaling frequency;
    private final SearchBudget budget;
    private final Placer placer;

    /** What the search for one server's relief has run into so far. */
    private static final class Search {
        final Set<App> unplaced = new HashSet<>();
        Optional<String> obstacle = Optional.empty();
    }

    Relief(Planning planning, Policy.Optimising policy) {
        this.planning = planning;
        this.policy = policy;
        cluster = planning.cluster;
        frequency = new FrequencyScaling(planning, policy);
        placer = planning.newPlacer();
        budget = new SearchBudget(cluster, ReasonCode.RELIEF);
    }

    void relieveAll() {
        List<Server> overloaded = cluster.servers().stream()
                .filter(server -> server.reporting()
                        && planning.handles(need(server))
                        && policy.overload(server).isPresent())
                .sorted(Comparator.comparingDouble(server ->
                        -server.load().planned().nowMhz() / server.spec().capacityMhz()))
                .toList();
        budget.rotate(overloaded).forEach(server -> planning.barrier.run("relief", () -> relieve(server)));
    }

    private static ApprovalNeed need(Server server) {
        return server.reports().saturated() ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL;
    }

    /** Returns whether anything was planned. */
    boolean relieve(Server server) {
        Optional<Policy.Overload> overload =
                server.reporting() && server.powerAction() == null && planning.handles(need(server))
                        ? policy.overload(server)
                        : Optional.empty();
        if (overload.isEmpty()) {
            return false;
        }
        Optional<String> delay = budget.exhausted();
        if (delay.isPresent()) {
            planning.leaveUnresolved(server, delay.get());
            return false;
        }
        server.setStatusText("");
        boolean mayStep = server.spec().switchable() && !server.backoff().active();
        if (mayStep
                && frequency.stepUpIfCheaper(
                        server, policy.shedOrder(server), overload.get().cause())) {
            return true;
        }
        boolean helped = false;
        Search search = new Search();
        while (overload.isPresent()
                && (shedOneGroup(server, overload.get(), search, false)
                        || shedAtAnyCost(server, overload.get(), search))) {
            helped = true;
            overload = policy.overload(server);
        }
        if (overload.isEmpty()) {
            return true;
        }
        search.obstacle.ifPresent(obstacle -> planning.leaveUnresolved(server, obstacle));
        budget.recordFailure();
        if (mayStep && frequency.stepUp(server, overload.get().cause() + ", and no move helps")) {
            return true;
        }
        if (!search.unplaced.isEmpty() && askFederation(server, overload.get().cause())) {
            return true;
        }
        // A doubt has been escalated already. What it hides may end unseen, so overload after it must be told anew.
        if (overload.get().urgent() && server.reports().listingDoubt().isEmpty()) {
            // Saturation is a new problem for a server that was only short of room, but not the other way round.
            boolean saturated = server.reports().saturated();
            if (saturated) {
                server.escalations().recordOngoing(ReasonCode.NO_TARGET.name());
            }
            planning.outbox.escalateOngoing(
                    server,
                    ReasonCode.NO_TARGET,
                    saturated ? "saturated" : ReasonCode.NO_TARGET.name(),
                    "Help is needed from outside the cluster: " + overload.get().cause() + ", but "
                            + search.obstacle.orElse("it has nothing left to move") + ".");
        }
        return helped;
    }

    /** Returns whether that would end the overload. After a refusal the federation is not asked for a while, so it is escalated. */
    private boolean askFederation(Server server, String cause) {
        if (cluster.membership().federationId() == null
                || planning.proposes()
                || server.apps().stream().anyMatch(app -> app.portability().backingOff())) {
            return false;
        }
        OutgoingHandovers handovers = new OutgoingHandovers(cluster, planning.outbox, planning.lifecycle);
        for (MoveGroup group : policy.shedOrder(server)) {
            App app = group.apps().get(0);
            if (OutgoingHandovers.mayLeave(app) && cluster.pending().hasRoomFor(ReasonCode.RELIEF)) {
                handovers.requestRelief(app, cause + ", and no server of its cluster has room", need(server));
                if (policy.overload(server).isEmpty()) {
                    return true;
                }
            }
        }
        return false;
    }

    /** A saturated server may also cut a rest short, and have room made for what it sheds. */
    private boolean shedAtAnyCost(Server server, Policy.Overload overload, Search search) {
        if (!overload.urgent() || !server.reports().saturated()) {
            return false;
        }
        Search again = new Search();
        boolean shed = shedOneGroup(server, overload, again, true);
        search.obstacle = again.obstacle;
        search.unplaced.addAll(again.unplaced);
        return shed;
    }

    private boolean shedOneGroup(Server server, Policy.Overload overload, Search search, boolean atAnyCost) {
        List<PlacementTier> tiers = policy.reliefTiers(server, overload);
        List<MoveGroup> groups = policy.shedOrder(server);
        for (int next = 0; next < groups.size(); next++) {
            if (search.unplaced.size() == MOST_MISSES / 2) {
                // The best few found no room, so the smallest have the best chance.
                groups.subList(next, groups.size())
                        .sort(Comparator.comparingDouble(other -> other.load().nowMhz()));
            }
            MoveGroup group = groups.get(next);
            if (search.unplaced.size() >= MOST_MISSES
                    || search.unplaced.contains(group.apps().get(0))) {
                continue;
            }
            Optional<MoveGroup.Obstacle> obstacle = group.obstacle(atAnyCost);
            if (obstacle.isPresent()) {
                search.obstacle = search.obstacle.or(() -> obstacle.map(MoveGroup.Obstacle::cause));
                continue;
            }
            Optional<Draft> replica =
                    planning.proposes() ? Optional.empty() : Replicas.scaleOut(planning, group, tiers);
            if (replica.isPresent()) {
                planning.submit(replica.get().toPlan(ReasonCode.RELIEF, overload.cause()), need(server));
                return true;
            }
            Placement placement = atAnyCost
                    ? placer.findOrMakeRoom(cluster.servers(), group, tiers)
                    : placer.find(cluster.servers(), group, tiers);

            if (placement instanceof Placement.NoRoom noRoom) {
                search.obstacle = Optional.of(noRoom.diagnose().reason());
                search.unplaced.add(group.apps().get(0));
                continue;
            }
            planning.move(
                    group,
                    placer.sparingWake((Placement.Found) placement, group, policy.tiersSparingWake()),
                    ReasonCode.RELIEF,
                    overload.cause(),
                    need(server));
            return true;
        }
        return false;
    }
}
