package io.lowtide.leader.goal;

import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Spares;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.plan.Step;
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
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Empties servers that do too little. Every move of an evacuation is planned before one of them starts. */
final class Consolidation {
    private static final int MOST_ROOM_SEARCHES = 8;

    /** Of the applications that an evacuation would leave unprotected, those whose places it then tries to spare. */
    private static final int MOST_EXPOSED = 8;

    private static final long CALM_BEFORE_MAKING_ROOM_MS = Duration.ofDays(7).toMillis();

    private final Draft draft;
    private final Cluster cluster;
    private final RuleCheck rules;
    private final Policy.Optimising policy;
    private final SearchBudget budget;

    /** The servers on which applications may be gathered. Only a replacement adds one to them. */
    private @Nullable List<Server> targets;

    /** The targets that are not likely to be emptied themselves, so that applications need not move again. */
    private @Nullable List<Server> lastingTargets;

    /** Those of them that have stayed on through the last night, and so are likely to stay on through the next. */
    private @Nullable List<Server> longAwakeTargets;

    private Set<Server> likelyToSleep = Set.of();
    private int roomSearches;

    Consolidation(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        rules = draft.rules();
        policy = Policy.of(draft).optimising().orElseThrow();
        budget = new SearchBudget(draft, ReasonCode.CONSOLIDATION);
    }

    static List<Task> tasks(Draft draft) {
        return new Consolidation(draft).tasks();
    }

    private List<Task> tasks() {
        record Ranked(Server server, double rank) {}
        List<Ranked> candidates = new ArrayList<>();
        List<Outcome> kept = new ArrayList<>();
        for (Server server : cluster.servers()) {
            if (server.reporting() && !server.apps().isEmpty() && !server.drained()) {
                reasonToKeep(server)
                        .ifPresentOrElse(
                                reason -> kept.add(blocked(server, reason)),
                                () -> candidates.add(new Ranked(server, policy.evacuationRank(server))));
            }
        }
        List<Server> ranked = candidates.stream()
                .sorted(Comparator.comparingDouble(Ranked::rank))
                .map(Ranked::server)
                .toList();
        likelyToSleep = likelyToSleep(ranked);
        return Stream.concat(
                        Stream.of(new Task(ApprovalNeed.NEVER, false, () -> kept)),
                        budget.rotate(ranked).stream().map(this::task))
                .toList();
    }

    Task task(Server server) {
        return Task.once(
                server.spec().switchable() ? ApprovalNeed.UNDER_POWER : ApprovalNeed.UNDER_ALL,
                () -> server.apps().isEmpty() ? Optional.empty() : Optional.of(evacuate(server, app -> false)));
    }

    private static Outcome blocked(Server server, Objection objection) {
        return new Outcome.Blocked(server, objection, false);
    }

    private Optional<Objection> reasonToKeep(Server server) {
        return rules.againstSleep(server).or(() -> Objection.Kind.COST.ifAny(policy.reasonToKeep(server)));
    }

    /** The first candidates whose applications the other servers in use have room for in sum. */
    private Set<Server> likelyToSleep(List<Server> ranked) {
        Set<Server> likely = new HashSet<>();
        double freeMhz = 0;
        Resources none = Resources.neededBy(List.of());
        Resources free = none;
        for (Server server : ranked.isEmpty() ? List.<Server>of() : targets()) {
            freeMhz += server.spec().capacityMhz() - policy.neededMhz(server);
            free = free.plus(draft.occupancy(server).free());
        }
        for (Server server : ranked) {
            freeMhz -= server.spec().capacityMhz();
            free = free.minus(Resources.limitsOf(server));
            if (freeMhz < 0 || !free.cover(none)) {
                break;
            }
            // One that holds what cannot move will stay, and so is a good target.
            if (rules.mayLeave(server.apps())) {
                likely.add(server);
            } else {
                freeMhz += server.spec().capacityMhz();
                free = free.plus(Resources.limitsOf(server));
            }
        }
        return likely;
    }

    private List<Server> targets() {
        if (targets == null) {
            targets = Placement.eligible(draft, policy.consolidationTiers());
        }
        return targets;
    }

    private List<Server> lastingTargets() {
        if (lastingTargets == null) {
            lastingTargets = targets().stream()
                    .filter(server -> !likelyToSleep.contains(server))
                    .toList();
        }
        return lastingTargets;
    }

    private List<Server> longAwakeTargets() {
        if (longAwakeTargets == null) {
            longAwakeTargets = lastingTargets().stream()
                    .filter(server ->
                            server.power().unchangedFor(Duration.ofDays(1).toMillis()))
                    .toList();
        }
        return longAwakeTargets;
    }

    /**
     * The cheap questions come first, so that most servers need no search.
     *
     * @param takenAsFree the applications that are planned as if nothing held them where they are
     */
    Outcome evacuate(Server server, Predicate<App> takenAsFree) {
        Optional<Objection> objection = budget.exhausted()
                .or(() -> reasonToKeep(server))
                .or(() -> rules.againstCost(server.apps().size(), 1));
        if (objection.isPresent()) {
            return blocked(server, objection.get());
        }
        for (MoveGroup group : rules.mayLeave(server.apps()) ? List.<MoveGroup>of() : groupsOn(server)) {
            Optional<Objection> stays = group.apps().stream().allMatch(takenAsFree)
                    ? Optional.empty()
                    : rules.againstDeparture(group, false);
            if (stays.isPresent()) {
                return blocked(server, stays.get());
            }
        }
        Outcome gathered = rules.againstAbsence(server, ServerTally.planned(draft), Absence.Kind.GOES_OFF)
                .map(need -> blocked(server, need))
                .orElseGet(() -> gather(server, groupsOn(server)));
        if (gathered instanceof Plan) {
            return gathered;
        }
        Optional<Outcome> replacement = replace(server);
        if (replacement.isEmpty()) {
            budget.recordFailure();
            return gathered;
        }
        targets = null;
        lastingTargets = null;
        longAwakeTargets = null;
        return replacement.get();
    }

    /** The largest comes first, since it is the hardest to place. */
    private List<MoveGroup> groupsOn(Server server) {
        double capacityMhz = server.spec().capacityMhz();
        double memoryMib = Math.max(1, server.spec().memoryLimitMib());
        return MoveGroup.on(draft, server).stream()
                .map(group -> Map.entry(
                        group,
                        -Math.max(
                                (group.load().meanMhz() + Math.sqrt(group.load().variance())) / capacityMhz,
                                group.memoryMib() / memoryMib)))
                .sorted(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .toList();
    }

    /** The whole evacuation onto the servers in use, or the obstacle to it. */
    private Outcome gather(Server server, List<MoveGroup> groups) {
        Draft moves = draft.fork();
        Optional<Objection> noRoom = placeAll(moves, server, groups, Set.of());
        if (noRoom.isPresent()) {
            return blocked(server, noRoom.get());
        }
        Optional<Objection> unprotected = rules.againstResult(moves.steps());
        if (unprotected.isEmpty()) {
            return planIfWorthIt(server, moves);
        }
        List<App> exposed = Failover.of(draft)
                .risk(draft, moves.steps())
                .map(Failover.Risk::apps)
                .orElse(List.of());
        // Free room that is spread over many servers takes no large application, so the roomiest are left alone.
        return gatherAvoiding(server, groups, roomiestBesides(server))
                .or(() -> gatherAvoiding(server, groups, onlyPlacesOf(exposed)))
                .orElseGet(() -> blocked(server, unprotected.get()));
    }

    private Optional<Outcome> gatherAvoiding(Server server, List<MoveGroup> groups, Set<Server> leftOut) {
        Draft moves = draft.fork();
        return leftOut.isEmpty()
                        || placeAll(moves, server, groups, leftOut).isPresent()
                        || rules.againstResult(moves.steps()).isPresent()
                ? Optional.empty()
                : Optional.of(planIfWorthIt(server, moves));
    }

    /** The targets of those applications that may restart on only some, whose room is not for guests that can run anywhere. */
    private Set<Server> onlyPlacesOf(List<App> exposed) {
        Failover failover = Failover.of(draft);
        return exposed.stream()
                .limit(MOST_EXPOSED)
                .map(app -> targets().stream()
                        .filter(server -> failover.mayRestartOn(app, server))
                        .toList())
                .filter(places -> places.size() < targets().size())
                .flatMap(List::stream)
                .collect(Collectors.toSet());
    }

    private Set<Server> roomiestBesides(Server source) {
        return targets().stream()
                .filter(server -> server != source && rules.mayReceive(server))
                .sorted(Comparator.comparingDouble(
                        server -> -draft.occupancy(server).free().get(Resource.PROMISED_MEMORY)))
                .limit(Spares.of(cluster.settings()).k())
                .collect(Collectors.toSet());
    }

    /** Adds the moves and the sleep to a fork of the draft, or returns why some group has no place. */
    private Optional<Objection> placeAll(Draft moves, Server source, List<MoveGroup> groups, Set<Server> leftOut) {
        List<PlacementTier> tiers = policy.consolidationTiers().stream()
                .map(tier -> tier.and(
                        (held, load) -> !leftOut.contains(held.server()) && policy.mayGatherOn(held.server(), source)))
                .toList();
        for (MoveGroup group : groups) {
            Placement placement = findAmongLasting(moves, group, tiers);
            if (placement instanceof Placement.NoRoom
                    && !likelyToSleep.equals(Set.of(source))
                    && !likelyToSleep.isEmpty()) {
                placement = Placement.find(moves, targets(), group, tiers);
            }
            Optional<Placement.Found> place = placement instanceof Placement.Found found
                    ? Optional.of(found)
                    : makeRoom(moves, source, group, tiers);
            if (place.isEmpty()) {
                Objection noRoom = ((Placement.NoRoom) placement).diagnose();
                return Optional.of(noRoom.withText("among the servers in use, " + noRoom.text()));
            }
            place.get().move(moves, group);
        }
        moves.add(new Step.Sleep(source.id()));
        return Optional.empty();
    }

    private Placement findAmongLasting(Draft moves, MoveGroup group, List<PlacementTier> tiers) {
        Placement placement = Placement.find(moves, longAwakeTargets(), group, tiers);
        return placement instanceof Placement.NoRoom
                        && longAwakeTargets().size() < lastingTargets().size()
                ? Placement.find(moves, lastingTargets(), group, tiers)
                : placement;
    }

    /**
     * Making room packs the other servers tight. So it is tried only where they have room for the whole source in sum,
     * and no server has lately had to be woken for demand.
     */
    private Optional<Placement.Found> makeRoom(Draft moves, Server source, MoveGroup group, List<PlacementTier> tiers) {
        if (!likelyToSleep.contains(source)
                || cluster.activity().sinceWakeForDemandMs() < CALM_BEFORE_MAKING_ROOM_MS
                || ++roomSearches > MOST_ROOM_SEARCHES) {
            return Optional.empty();
        }
        List<Server> others =
                targets().stream().filter(server -> server != source).toList();
        return new RoomSearch(moves, others, tiers, other -> true).find(others, group, tiers);
    }

    /** Moves all that a server holds to an unused one that suits it better, if there is one. */
    private Optional<Outcome> replace(Server server) {
        MoveGroup all = MoveGroup.of(List.copyOf(server.apps()));
        if (!(Placement.find(draft, cluster.servers(), all, policy.replacementTiers(server))
                instanceof Placement.Found place)) {
            return Optional.empty();
        }
        return Optional.of(planIfWorthIt(server, place.move(draft.fork(), all).add(new Step.Sleep(server.id()))))
                .filter(outcome -> outcome instanceof Plan plan
                        && PlanChecker.objection(draft, plan).isEmpty());
    }

    private Outcome planIfWorthIt(Server server, Draft moves) {
        Gain gain = Gain.of(draft, moves.steps());
        Plan plan = moves.toPlan(
                ReasonCode.CONSOLIDATION,
                server.id() + " is at "
                        + Units.percent(
                                server.load().demandMhz() / server.spec().capacityMhz())
                        + ", and emptying it saves about " + Units.watts(gain.watts()));
        return Objection.Kind.COST
                .ifAny(policy.reasonAgainstEvacuation(server, gain))
                .map(objection -> blocked(server, objection))
                .orElse(plan);
    }
}
