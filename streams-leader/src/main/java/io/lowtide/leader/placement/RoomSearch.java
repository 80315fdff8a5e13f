package io.lowtide.leader.placement;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** Makes room for a group that fits nowhere, by moving a few others off one server. The search is bounded, and one move deep. */
public final class RoomSearch {
    private static final int MOST_TARGETS = 4;
    private static final int MOST_DISPLACED = 8;

    /** The groups of one target for which no other server may be found, before the target is given up. */
    private static final int MOST_MISSES = 4;

    private final Draft draft;
    private final List<Server> receivers;
    private final List<PlacementTier> displacedTiers;
    private final Predicate<MoveGroup> mayDisplace;
    private int mostDisplaced = MOST_DISPLACED;

    /** What is displaced goes to one of the receivers, by these tiers. No server is woken for it. */
    public RoomSearch(
            Draft draft, List<Server> receivers, List<PlacementTier> tiers, Predicate<MoveGroup> mayDisplace) {
        this.draft = draft;
        this.receivers = receivers;
        this.mayDisplace = mayDisplace;
        displacedTiers = awake(tiers);
    }

    /** Gives a target up if moving one group off it is not enough. */
    public RoomSearch byOneMove() {
        mostDisplaced = 1;
        return this;
    }

    private static List<PlacementTier> awake(List<PlacementTier> tiers) {
        return tiers.stream()
                .filter(tier -> tier.pool() == ServerPool.AWAKE || tier.pool() == ServerPool.BUSY)
                .toList();
    }

    /** Of the targets that lack least, the one whose moves are the quickest. */
    public Optional<Placement.Found> find(List<Server> targets, MoveGroup group, List<PlacementTier> tiers) {
        record Ranked(Server server, double lack) {}
        return targets.stream()
                .filter(server -> server.reporting()
                        && draft.rules().mayReceive(server)
                        && !server.apps().isEmpty()
                        && !group.isOn(server)
                        && draft.rules()
                                .againstArrival(
                                        group, new Occupancy(server, List.of(), List.of()), Arrival.NO_CPU_LIMIT)
                                .isEmpty())
                .map(server -> new Ranked(server, lack(group, draft.occupancy(server))))
                .sorted(Comparator.comparingDouble(Ranked::lack))
                .limit(MOST_TARGETS)
                .flatMap(target -> clear(target.server(), group, awake(tiers)).stream())
                .min(Comparator.comparingDouble(found -> found.displaced().stream()
                        .mapToDouble(other -> 1 + other.group().migrationSeconds())
                        .sum()));
    }

    /** The largest share of the server that the group would overdraw, in CPU or in any resource. */
    private static double lack(MoveGroup group, Occupancy held) {
        Server server = held.server();
        return Math.max(
                group.needs().minus(held.free()).shareOf(Resources.limitsOf(server)),
                (held.load().meanMhz() + group.load().meanMhz()) / server.spec().capacityMhz() - 1);
    }

    private Optional<Placement.Found> clear(Server target, MoveGroup group, List<PlacementTier> tiers) {
        Draft trial = draft.fork();
        List<Placement.Displaced> displaced = new ArrayList<>();
        List<MoveGroup> movable = MoveGroup.on(draft, target);
        movable.removeIf(other -> !mayDisplace.test(other)
                || !draft.rules().mayLeave(other.apps())
                || isPartOfAffinityGroup(other, group));
        movable.sort(Comparator.comparingDouble(MoveGroup::migrationSeconds));
        for (int misses = 0; !movable.isEmpty() && misses < MOST_MISSES && displaced.size() < mostDisplaced; ) {
            MoveGroup next = mostHelpful(movable, group, trial.occupancy(target), tiers);
            movable.remove(next);
            if (Placement.find(trial, receivers, next, displacedTiers) instanceof Placement.Found place) {
                displaced.add(new Placement.Displaced(next, place));
                displaced.get(displaced.size() - 1).addTo(trial, null);
                Optional<PlacementTier> tier = tierThatTakes(group, trial.occupancy(target), tiers);
                if (tier.isPresent()) {
                    return Optional.of(
                            new Placement.Found(target, tier.get().limitMhz().applyAsDouble(target), displaced));
                }
            } else {
                misses++;
            }
        }
        return Optional.empty();
    }

    /** The other parts may be on their way to join it. */
    private boolean isPartOfAffinityGroup(MoveGroup other, MoveGroup arriving) {
        String name = other.apps().get(0).rules().affinityGroup();
        return name != null
                && (name.equals(arriving.apps().get(0).rules().affinityGroup())
                        || draft.cluster().apps().affinityGroups().members(name).size()
                                > other.apps().size());
    }

    /** One that may not share a server with the group; else the quickest whose leaving is enough; else the one that frees most. */
    private MoveGroup mostHelpful(List<MoveGroup> movable, MoveGroup group, Occupancy held, List<PlacementTier> tiers) {
        boolean lacksResource = !held.free().cover(group.needs());
        Resources limits = Resources.limitsOf(held.server());
        return movable.stream()
                .filter(other -> group.apps().stream()
                        .anyMatch(app -> app.conflictWith(other.apps()).isPresent()))
                .findFirst()
                .or(() -> movable.stream()
                        .filter(other -> held.free().plus(other.needs()).cover(group.needs())
                                && tierThatTakes(group, held.minus(other.apps()), tiers)
                                        .isPresent())
                        .findFirst())
                .orElseGet(() -> largestThatMayFit(
                        movable,
                        other -> lacksResource
                                ? other.needs().shareOf(limits)
                                : other.load().meanMhz(),
                        held.server()));
    }

    /** Large groups are the likeliest to fit nowhere else, and must not use the misses up. */
    private MoveGroup largestThatMayFit(List<MoveGroup> movable, ToDoubleFunction<MoveGroup> size, Server source) {
        Optional<Resources> mostFree = receivers.stream()
                .filter(server -> server != source && server.reporting())
                .map(server -> draft.occupancy(server).free())
                .reduce(Resources::max);
        return Collections.max(
                movable,
                Comparator.comparing((MoveGroup other) -> mostFree.filter(free -> free.cover(other.needs()))
                                .isPresent())
                        .thenComparingDouble(size));
    }

    private Optional<PlacementTier> tierThatTakes(MoveGroup group, Occupancy held, List<PlacementTier> tiers) {
        return tiers.stream()
                .filter(tier -> draft.rules()
                                .againstArrival(group, held, tier.limitMhz().applyAsDouble(held.server()))
                                .isEmpty()
                        && tier.hasRoom().test(held, group.load()))
                .findFirst();
    }
}
