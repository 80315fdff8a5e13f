package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Empties servers that do too little. Every move of an evacuation is planned before one of them starts. */
final class Consolidation {
    private static final int MOST_ROOM_SEARCHES = 8;
    private static final long CALM_BEFORE_MAKING_ROOM_MS = Duration.ofDays(7).toMillis();
    private final Planning planning;
    private final Cluster cluster;
    private final Policy.Optimising policy;
    private final SearchBudget budget;
    private @Nullable SpareCapacity spare;

    /** The servers on which applications may be gathered. Only a replacement adds one to them. */
    private @Nullable List<Server> targets;

    /** The same without those that are likely to be emptied themselves, from which applications would only move again. */
    private @Nullable List<Server> lastingTargets;

    private Set<Server> likelyToSleep = Set.of();
    private int roomSearches;

    Consolidation(Planning planning, Policy.Optimising policy) {
        this.planning = planning;
        this.policy = policy;
        cluster = planning.cluster;
        budget = new SearchBudget(cluster, ReasonCode.CONSOLIDATION);
    }

    void evacuateAll() {
        List<Server> candidates = new ArrayList<>();
        for (Server server : cluster.servers()) {
            if (server.evacuating() && server.load().planned().apps() > 0) {
                planning.lifecycle.stopEvacuation(server);
            }
            if (!planning.isUnresolved(server) && isCandidate(server)) {
                candidates.add(server);
            }
        }
        record Ranked(Server server, double rank) {}
        List<Server> ranked = candidates.stream()
                .map(server -> new Ranked(server, policy.evacuationRank(server)))
                .sorted(Comparator.comparingDouble(Ranked::rank))
                .map(Ranked::server)
                .toList();
        likelyToSleep = likelyToSleep(ranked);
        budget.rotate(ranked).forEach(server -> planning.barrier.run("consolidation", () -> evacuate(server)));
    }

    /** The first candidates whose applications the other servers in use have room for in sum. */
    private Set<Server> likelyToSleep(List<Server> ranked) {
        Set<Server> likely = new HashSet<>();
        double freeMhz = 0;
        Resources none = Resources.neededBy(List.of());
        Resources free = none;
        for (Server server : ranked.isEmpty() ? List.<Server>of() : targets()) {
            freeMhz += server.spec().capacityMhz() - policy.neededMhz(server);
            free = free.plus(server.load().occupancy().free());
        }
        for (Server server : ranked) {
            freeMhz -= server.spec().capacityMhz();
            free = free.minus(Resources.limitsOf(server));
            if (freeMhz < 0 || !free.cover(none)) {
                break;
            }
            // One that holds what cannot move will stay, and so is a good target.
            if (MoveGroup.allMayLeave(server)) {
                likely.add(server);
            } else {
                freeMhz += server.spec().capacityMhz();
                free = free.plus(Resources.limitsOf(server));
            }
        }
        return likely;
    }

    private List<Server> lastingTargets() {
        if (lastingTargets == null) {
            lastingTargets = targets().stream()
                    .filter(server -> !likelyToSleep.contains(server))
                    .toList();
        }
        return lastingTargets;
    }

    /** Returns whether an evacuation was planned. */
    boolean evacuate(Server server) {
        Optional<String> exhausted = budget.exhausted();
        exhausted.ifPresent(server::setStatusText);
        if (exhausted.isPresent() || !isCandidate(server)) {
            return false;
        }
        Optional<String> overBudget =
                planning.budget(policy).refuse(server.apps().size(), 1);
        if (overBudget.isPresent()) {
            server.setStatusText(overBudget.get());
            return false;
        }
        if (spare == null) {
            spare = SpareCapacity.planned(cluster);
        }
        Optional<String> needed = reasonToKeep(server, spare);
        List<MoveGroup> groups = MoveGroup.on(server);
        Optional<String> immobile = groups.stream()
                .filter(group -> group.obstacle().isPresent())
                .min(largestFirst(server))
                .flatMap(MoveGroup::obstacle)
                .map(MoveGroup.Obstacle::cause);
        if (immobile.isPresent()) {
            server.setStatusText(immobile.get());
            return false;
        }
        Optional<String> obstacle = needed.or(() ->
                gather(server, groups.stream().sorted(largestFirst(server)).toList()));
        if (obstacle.isEmpty()) {
            spare.remove(server);
            return true;
        }
        if (replace(server)) {
            spare = null;
            targets = null;
            lastingTargets = null;
            return true;
        }
        budget.recordFailure();
        server.setStatusText(obstacle.get());
        return false;
    }

    /** The largest is the hardest to place. */
    private static Comparator<MoveGroup> largestFirst(Server server) {
        double capacityMhz = server.spec().capacityMhz();
        double memoryMib = Math.max(1, server.spec().memoryLimitMib());
        return Comparator.comparingDouble(group -> -Math.max(
                (group.load().meanMhz() + Math.sqrt(group.load().variance())) / capacityMhz,
                group.memoryMib() / memoryMib));
    }

    private Optional<String> reasonToKeep(Server server, SpareCapacity awake) {
        return awake.reasonToKeep(server).or(() -> policy.reasonAgainstSleep(server, awake.capacityWithout(server)));
    }

    private boolean isCandidate(Server server) {
        if (!server.reporting() || server.apps().isEmpty() || !server.dependable() || !planning.handles(need(server))) {
            return false;
        }
        Optional<String> reason = reasonToLeaveAlone(cluster, server).or(() -> policy.reasonToKeep(server));
        reason.ifPresent(server::setStatusText);
        return reason.isEmpty();
    }

    private static ApprovalNeed need(Server source) {
        return source.spec().switchable() ? ApprovalNeed.UNDER_POWER : ApprovalNeed.UNDER_ALL;
    }

    /** What keeps a server from being emptied, under any policy. */
    static Optional<String> reasonToLeaveAlone(Cluster cluster, Server server) {
        if (cluster.maintenance().running() && !server.apps().isEmpty()) {
            return Optional.of("a maintenance is under way");
        }
        boolean busy = !server.incoming().isEmpty()
                || server.powerAction() != null
                || (server.load().anyAppHasAction() && server.apps().stream().anyMatch(App::hasLiveAction));
        return busy
                ? Optional.of(server.spec().describeActions())
                : PowerPlanning.reasonToStayAwake(cluster, server).or(() -> tooFewSamples(cluster, server));
    }

    /** Applications are watched for minAwakeSeconds, or for a window if that is shorter, before their server is emptied. */
    private static Optional<String> tooFewSamples(Cluster cluster, Server server) {
        long wanted = Math.min(
                cluster.window().intervals(),
                1000L * cluster.settings().getMinAwakeSeconds() / cluster.reportPeriodMs());
        return server.load().summary().fewestSamples() >= wanted
                ? Optional.empty()
                : Optional.of("it holds an application with fewer than " + wanted + " samples");
    }

    private List<Server> targets() {
        if (targets == null) {
            targets = Placement.eligible(cluster, policy.consolidationTiers());
        }
        return targets;
    }

    /** Queues the whole evacuation onto the servers in use, or none of it and returns the obstacle. */
    private Optional<String> gather(Server server, List<MoveGroup> groups) {

        Draft draft = new Draft(cluster);
        Optional<String> noRoom = placeAll(draft, server, groups, Set.of());
        if (noRoom.isPresent()) {
            return noRoom;
        }
        Optional<String> unprotected = planning.failover.objection(draft.steps());
        if (unprotected.isPresent()) {
            // Free room that is spread over many servers takes no large application, so the roomiest are left as they
            // are.
            draft = new Draft(cluster);
            if (placeAll(draft, server, groups, roomiestBesides(server)).isPresent()
                    || planning.failover.objection(draft.steps()).isPresent()) {
                return Optional.of("without it, " + unprotected.get());
            }
        }
        return queueIfWorthIt(server, draft);
    }

    private Set<Server> roomiestBesides(Server source) {
        return targets().stream()
                .filter(server -> server != source && server.acceptsWork())
                .sorted(Comparator.comparingDouble(
                        server -> -server.load().occupancy().free().get(Resource.PROMISED_MEMORY)))
                .limit(cluster.settings().getSpareServers())
                .collect(Collectors.toSet());
    }

    /** Adds the moves and the sleep to the draft, or returns why some group has no place. */
    private Optional<String> placeAll(Draft draft, Server source, List<MoveGroup> groups, Set<Server> leftOut) {
        List<PlacementTier> tiers = policy.consolidationTiers().stream()
                .map(tier -> tier.and(
                        (held, load) -> !leftOut.contains(held.server()) && policy.mayGatherOn(held.server(), source)))
                .toList();
        for (MoveGroup group : groups) {
            Placement placement = Placement.find(draft, lastingTargets(), group, tiers);
            if (placement instanceof Placement.NoRoom
                    && !likelyToSleep.equals(Set.of(source))
                    && !likelyToSleep.isEmpty()) {
                placement = Placement.find(draft, targets(), group, tiers);
            }
            Optional<Placement.Found> place = placement instanceof Placement.Found found
                    ? Optional.of(found)
                    : makeRoom(draft, source, group, tiers);
            if (place.isEmpty()) {
                return Optional.of("among the servers in use, "
                        + ((Placement.NoRoom) placement).diagnose().reason());
            }
            draft.move(group, place.get());
        }
        draft.sleep(source);
        return Optional.empty();
    }

    /** Only where the others have room for the whole server in sum. It packs them tight, so not where that has lately proved too tight. */
    private Optional<Placement.Found> makeRoom(Draft draft, Server source, MoveGroup group, List<PlacementTier> tiers) {
        if (!likelyToSleep.contains(source)
                || cluster.activity().sinceReliefWakeMs() < CALM_BEFORE_MAKING_ROOM_MS
                || ++roomSearches > MOST_ROOM_SEARCHES) {
            return Optional.empty();
        }
        List<Server> others =
                targets().stream().filter(server -> server != source).toList();
        return new RoomSearch(draft, others, tiers, other -> true).find(others, group, tiers);
    }

    /** Moves all that a server holds to an unused one that suits it better, if there is one. */
    private boolean replace(Server server) {
        Draft draft = new Draft(cluster);
        MoveGroup all = MoveGroup.of(List.copyOf(server.apps()));
        if (!(Placement.find(draft, cluster.servers(), all, policy.replacementTiers(server))
                instanceof Placement.Found found)) {
            return false;
        }
        SpareCapacity awake = SpareCapacity.planned(cluster);
        awake.addIfMissing(found.target());
        draft.move(all, found).sleep(server);
        return reasonToKeep(server, awake).isEmpty()
                && planning.failover.objection(draft.steps()).isEmpty()
                && queueIfWorthIt(server, draft).isEmpty();
    }

    private Optional<String> queueIfWorthIt(Server server, Draft draft) {
        Gain gain = Gain.of(cluster, draft.steps());
        Optional<String> objection = policy.reasonAgainstEvacuation(server, gain)
                .or(() -> planning.budget(policy).refuse(draft.moved().size(), 1));
        if (objection.isEmpty()) {
            planning.budget(policy).planSleeps(1);
            planning.submit(
                    new Plan(
                            ReasonCode.CONSOLIDATION,
                            draft.steps(),
                            server.id() + " is at "
                                    + Units.percent(server.load().demandMhz()
                                            / server.spec().capacityMhz())
                                    + ", and emptying it saves about " + Units.watts(gain.watts()),
                            gain),
                    need(server));
        }
        return objection;
    }
}
