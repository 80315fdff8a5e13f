package io.lowtide.leader.failover;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks for a place for each application of some lost servers. A place that it finds is real, so it errs on the safe side. */
final class RestartSearch {
    /** Where a first fit fails among at most this many survivors, every assignment is tried, up to so many steps. */
    private static final int MOST_SURVIVORS_SEARCHED = 64;

    private static final int MOST_STEPS = 50_000;

    /** No two guests are alike in CPU, so among many of them the search only reorders the last few, and soon gains no more. */
    private static final int MOST_UNITS_SEARCHED_FOR_CPU = 12;

    /** Nor are any two units with claims taken for alike. Among many survivors, a search for them succeeds early or hardly ever. */
    private static final int MOST_SURVIVORS_SEARCHED_FOR_CLAIMS = 6;

    private static final int MOST_STEPS_AMONG_MANY = 500;

    private static final Comparator<RestartUnit> MOST_MEMORY_FIRST = hardestFirst(RestartUnit::memoryMib);
    private static final Comparator<RestartUnit> MOST_CPU_FIRST = hardestFirst(RestartUnit::cpuMhz);

    private final Draft draft;
    private final CpuDemand demand;
    private final Member[] members;
    private final IntPredicate mayTake;
    private final Room mostFree;
    private boolean withinDomains;
    private int stepsLeft;

    /** Whether a unit has been turned away by CPU alone. */
    private boolean cpuBinds;

    /** What found no place, and the survivors on which the others' places depend. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Outcome(List<App> stranded, int[] used) {
        static final Outcome NONE = new Outcome(List.of(), new int[0]);

        Outcome and(Outcome other) {
            return stranded.isEmpty() && used.length == 0
                    ? other
                    : new Outcome(
                            Stream.concat(stranded.stream(), other.stranded.stream())
                                    .toList(),
                            IntStream.concat(Arrays.stream(used), Arrays.stream(other.used))
                                    .toArray());
        }

        /** Whether all found a place, and none on a server that has changed since. */
        boolean stillHolds(BitSet changed) {
            for (int index : used) {
                if (changed.get(index)) {
                    return false;
                }
            }
            return stranded.isEmpty();
        }
    }

    /** A survivor, by its place among the members, with what the search has put on it. */
    record Survivor(int index, Occupancy held, Room free) {
        Survivor plus(RestartUnit unit) {
            Occupancy next = held.plus(unit.apps(), unit.needs().resources());
            return new Survivor(index, next, new Room(next.free(), free.cpuMhz() - unit.cpuMhz()));
        }
    }

    /** The survivors await the applications that restart on them. */
    record Assignment(List<Survivor> survivors, List<App> stranded) {
        Outcome outcome() {
            int[] used = new int[survivors.size()];
            Arrays.setAll(used, place -> survivors.get(place).index());
            return new Outcome(stranded, used);
        }
    }

    /** No survivor has more free than the given amounts. */
    RestartSearch(Draft draft, CpuDemand demand, Member[] members, IntPredicate mayTake, Room mostFree) {
        this.draft = draft;
        this.demand = demand;
        this.members = members;
        this.mayTake = index -> members[index].survives() && mayTake.test(index);
        this.mostFree = mostFree;
    }

    /**
     * For a loss that is judged apart from others at the same time. A member of a group across domains then restarts only in its
     * own domain, since another member might take any other.
     */
    RestartSearch besideOtherLosses(boolean others) {
        withinDomains = others;
        return this;
    }

    private static Comparator<RestartUnit> hardestFirst(ToDoubleFunction<RestartUnit> size) {
        return (one, other) -> one.restricted() == other.restricted()
                ? Double.compare(size.applyAsDouble(other), size.applyAsDouble(one))
                : one.restricted() ? -1 : 1;
    }

    /** Restarts what one server held. In a large cluster all that it holds often fits on the next survivor, which needs no search. */
    Outcome restart(Occupancy lost, int first) {
        int next = first;
        for (int step = 1; step < members.length && !mayTake.test(next); step++) {
            next = (first + step) % members.length;
        }
        RestartUnit all = new RestartUnit(lost.apps(), new Room(lost.needs(), demand.mhz(lost.load())), true);
        return mayTake.test(next) && fits(all, survivor(next), List.of())
                ? new Outcome(List.of(), new int[] {next})
                : assign(lost.apps(), first).outcome();
    }

    /** Survivors are tried from the given one on, so that the losses of a large cluster do not all depend on the same few. */
    Assignment assign(List<App> lost, int first) {
        cpuBinds = false;
        List<RestartUnit> units = RestartUnit.allOf(lost, demand);
        units.sort(MOST_MEMORY_FIRST);
        Assignment best = firstFit(units, first);
        if (!best.stranded().isEmpty() && cpuBinds) {
            List<RestartUnit> byCpu = units.stream().sorted(MOST_CPU_FIRST).toList();
            Assignment other = firstFit(byCpu, first);
            if (other.stranded().size() < best.stranded().size()) {
                best = other;
                units = byCpu;
            }
        }
        if (best.stranded().isEmpty()) {
            return best;
        }
        List<Survivor> survivors = IntStream.range(0, members.length)
                .filter(mayTake)
                .limit(MOST_SURVIVORS_SEARCHED + 1)
                .mapToObj(this::survivor)
                .toList();
        return survivors.size() > MOST_SURVIVORS_SEARCHED ? best : exhaustive(units, survivors, best);
    }

    private Survivor survivor(int index) {
        Occupancy held = members[index].held();
        return new Survivor(index, held, demand.roomOn(held));
    }

    private boolean hasRoom(Room free, RestartUnit unit) {
        if (free.covers(unit.needs())) {
            return true;
        }
        cpuBinds = cpuBinds || free.resources().cover(unit.needs().resources());
        return false;
    }

    /** The placed survivors show where the search has put other units. */
    private boolean fits(RestartUnit unit, Survivor survivor, List<Survivor> placed) {
        return hasRoom(survivor.free(), unit)
                && !(withinDomains && leavesItsDomain(unit, survivor.held().server()))
                && draft.rules()
                        .againstArrival(Arrival.byRestart(
                                unit.apps(),
                                unit.needs().resources(),
                                survivor.held(),
                                other -> placeOf(other, placed)))
                        .isEmpty();
    }

    private boolean leavesItsDomain(RestartUnit unit, Server target) {
        return unit.apps().stream()
                .filter(app -> app.rules().keepsToDomains())
                .map(app -> placeOf(app, List.of()))
                .anyMatch(place -> place == null || !place.spec().sharesDomainWith(target));
    }

    /** A lost application that has no place yet counts on its old server. The members may show steps that the draft does not. */
    private @Nullable Server placeOf(App app, List<Survivor> placed) {
        Stream<Occupancy> likely = Stream.ofNullable(draft.destination(app))
                .map(server -> members[draft.cluster().indexOf(server)].held());
        return Stream.concat(
                        Stream.concat(placed.stream().map(Survivor::held), likely),
                        Arrays.stream(members).map(Member::held))
                .filter(held -> held.apps().contains(app))
                .map(Occupancy::server)
                .findFirst()
                .orElse(null);
    }

    private Assignment firstFit(List<RestartUnit> units, int first) {
        List<App> stranded = new ArrayList<>(0);
        List<Survivor> used = new ArrayList<>(2);
        for (RestartUnit unit : units) {
            int place = 0;
            while (place < used.size() && !fits(unit, used.get(place), used)) {
                place++;
            }
            for (int step = 0; place == used.size() && step < members.length && hasRoom(mostFree, unit); step++) {
                int index = (first + step) % members.length;
                if (mayTake.test(index) && fits(unit, survivor(index), used) && !isAmong(index, used)) {
                    used.add(survivor(index));
                }
            }
            if (place < used.size()) {
                used.set(place, used.get(place).plus(unit));
            } else {
                stranded.addAll(unit.apps());
            }
        }
        return new Assignment(used, stranded);
    }

    private static boolean isAmong(int index, List<Survivor> survivors) {
        for (Survivor survivor : survivors) {
            if (survivor.index() == index) {
                return true;
            }
        }
        return false;
    }

    /** What fits on no survivor even alone is set aside, so that it does not hide whether the rest is protected. */
    private Assignment exhaustive(List<RestartUnit> units, List<Survivor> survivors, Assignment firstFit) {
        Survivor[] filled = survivors.stream()
                .sorted(Comparator.comparingDouble(
                        survivor -> survivor.free().resources().get(Resource.PROMISED_MEMORY)))
                .toArray(Survivor[]::new);
        List<App> hopeless = new ArrayList<>();
        List<RestartUnit> rest = new ArrayList<>();
        for (RestartUnit unit : units) {
            if (Arrays.stream(filled).anyMatch(survivor -> fits(unit, survivor, List.of()))) {
                rest.add(unit);
            } else {
                hopeless.addAll(unit.apps());
            }
        }
        boolean many = (cpuBinds && rest.size() > MOST_UNITS_SEARCHED_FOR_CPU)
                || (filled.length > MOST_SURVIVORS_SEARCHED_FOR_CLAIMS
                        && rest.stream()
                                .anyMatch(unit -> !unit.apps().get(0).claims().isEmpty()));
        stepsLeft = many ? MOST_STEPS_AMONG_MANY : MOST_STEPS;
        return hopeless.size() < firstFit.stranded().size() && place(rest, 0, 0, filled, amountsOf(rest))
                ? new Assignment(List.of(filled), hopeless)
                : firstFit;
    }

    private boolean place(
            List<RestartUnit> units,
            int next,
            int previousPlace,
            Survivor[] filled,
            List<ToDoubleFunction<Room>> amounts) {
        if (next == units.size()) {
            return true;
        }
        stepsLeft--;
        for (ToDoubleFunction<Room> amount : amounts) {
            if (stepsLeft < 0 || !enoughInSum(units.subList(next, units.size()), filled, amount)) {
                return false;
            }
        }
        RestartUnit unit = units.get(next);
        // Swapping two like applications gives nothing new, so the later one never goes to an earlier survivor.
        for (int place = next > 0 && unit.isLike(units.get(next - 1)) ? previousPlace : 0;
                place < filled.length && stepsLeft >= 0;
                place++) {
            Survivor before = filled[place];
            if (fits(unit, before, Arrays.asList(filled))) {
                filled[place] = before.plus(unit);
                if (place(units, next + 1, place, filled, amounts)) {
                    return true;
                }
                filled[place] = before;
            }
        }
        return false;
    }

    /** Each thing that some units take of a survivor's room. */
    private static List<ToDoubleFunction<Room>> amountsOf(List<RestartUnit> units) {
        List<ToDoubleFunction<Room>> amounts = new ArrayList<>(List.of(Room::cpuMhz));
        for (Resource resource : Resource.values()) {
            amounts.add(room -> room.resources().get(resource));
        }
        units.stream()
                .flatMap(unit -> unit.needs().resources().names().stream())
                .distinct()
                .forEach(name -> amounts.add(room -> room.resources().get(name)));
        return amounts;
    }

    /** Room that is too small for even the smallest of them does not count. */
    private static boolean enoughInSum(List<RestartUnit> units, Survivor[] filled, ToDoubleFunction<Room> amount) {
        double needed = 0;
        double smallest = Double.POSITIVE_INFINITY;
        for (RestartUnit unit : units) {
            double own = amount.applyAsDouble(unit.needs());
            needed += own;
            smallest = Math.min(smallest, own);
        }
        for (Survivor survivor : filled) {
            double free = amount.applyAsDouble(survivor.free()) + Boundaries.TOLERANCE;
            needed -= free >= smallest ? free : 0;
        }
        return needed <= 0;
    }
}
