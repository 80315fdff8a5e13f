package io.lowtide.leader.failover;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
import io.lowtide.model.Boundaries;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Looks for a place for each application of some lost servers. A place that it finds is real, so it errs on the safe side. */
final class RestartSearch {
    /** Where a first fit fails among at most this many survivors, every assignment is tried, up to so many steps. */
    private static final int MOST_SURVIVORS_SEARCHED = 64;

    private static final int MOST_STEPS = 50_000;

    private final Draft draft;
    private final Member[] members;
    private final IntPredicate mayTake;
    private final Resources mostFree;
    private int steps;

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

    /** An application, or an affinity group. */
    private record Unit(List<App> apps, Resources needs, boolean restricted) {
        double mib() {
            return needs.get(Resource.PROMISED_MEMORY);
        }
    }

    /** No survivor has more free than the given amounts. */
    RestartSearch(Draft draft, Member[] members, IntPredicate mayTake, Resources mostFree) {
        this.draft = draft;
        this.members = members;
        this.mayTake = index -> members[index].survives() && mayTake.test(index);
        this.mostFree = mostFree;
    }

    /** Restarts what one server held.  In a large cluster all that it holds often fits on the next survivor, which needs no search. */
    Outcome restart(Occupancy lost, int first) {
        int next = first;
        for (int step = 1; step < members.length && !mayTake.test(next); step++) {
            next = (first + step) % members.length;
        }
        return mayTake.test(next) && fits(new Unit(lost.apps(), lost.needs(), true), members[next].held())
                ? new Outcome(List.of(), new int[] {next})
                : restart(lost.apps(), first);
    }

    /** Survivors are tried from the given one on, so that the losses of a large cluster do not all depend on the same few. */
    Outcome restart(List<App> lost, int first) {
        List<Unit> units = units(lost);
        Outcome outcome = firstFit(units, first);
        if (outcome.stranded().isEmpty()) {
            return outcome;
        }
        List<Integer> survivors = IntStream.range(0, members.length)
                .filter(mayTake)
                .limit(MOST_SURVIVORS_SEARCHED + 1)
                .boxed()
                .toList();
        return survivors.size() > MOST_SURVIVORS_SEARCHED ? outcome : exhaustive(units, survivors, outcome);
    }

    /** The hardest to place come first. A pinned application is not to run elsewhere. */
    private List<Unit> units(List<App> lost) {
        List<Unit> units = new ArrayList<>(lost.size());
        Map<String, List<App>> groups = new LinkedHashMap<>();
        for (App app : lost) {
            String group = app.rules().affinityGroup();
            if (app.rules().pinned()) {
                continue;
            }
            if (group == null) {
                units.add(unit(List.of(app)));
            } else {
                groups.computeIfAbsent(group, unused -> new ArrayList<>()).add(app);
            }
        }
        groups.values().forEach(group -> units.add(unit(group)));
        units.sort((one, other) -> one.restricted() == other.restricted()
                ? Double.compare(other.mib(), one.mib())
                : one.restricted() ? -1 : 1);
        return units;
    }

    private Unit unit(List<App> apps) {
        boolean restricted = false;
        for (App app : apps) {
            restricted |= app.rules().restrictsPlace()
                    || app.mobility().moveLimits() != null
                    || !app.claims().isEmpty()
                    || app.keepsApart();
        }
        return new Unit(apps, Resources.neededBy(apps), restricted);
    }

    private boolean fits(Unit unit, Occupancy held) {
        return held.free().cover(unit.needs())
                && draft.rules()
                        .againstArrival(Arrival.byRestart(unit.apps(), unit.needs(), held))
                        .isEmpty();
    }

    private Outcome firstFit(List<Unit> units, int first) {
        List<App> stranded = new ArrayList<>(0);
        List<Integer> used = new ArrayList<>(2);
        List<Occupancy> filled = new ArrayList<>(2);
        for (Unit unit : units) {
            int place = 0;
            while (place < used.size() && !fits(unit, filled.get(place))) {
                place++;
            }
            for (int step = 0; place == used.size() && step < members.length && mostFree.cover(unit.needs()); step++) {
                int index = (first + step) % members.length;
                if (mayTake.test(index) && fits(unit, members[index].held()) && !used.contains(index)) {
                    used.add(index);
                    filled.add(members[index].held());
                }
            }
            if (place < used.size()) {
                filled.set(place, filled.get(place).plus(unit.apps(), unit.needs()));
            } else {
                stranded.addAll(unit.apps());
            }
        }
        return new Outcome(stranded, indexes(used));
    }

    private static int[] indexes(List<Integer> list) {
        int[] array = new int[list.size()];
        Arrays.setAll(array, list::get);
        return array;
    }

    /** What fits on no survivor even alone is set aside, so that it does not hide whether the rest is protected. */
    private Outcome exhaustive(List<Unit> units, List<Integer> survivors, Outcome firstFit) {
        Occupancy[] filled = survivors.stream()
                .map(index -> members[index].held())
                .sorted(Comparator.comparingDouble(held -> held.free().get(Resource.PROMISED_MEMORY)))
                .toArray(Occupancy[]::new);
        List<App> hopeless = new ArrayList<>();
        List<Unit> rest = new ArrayList<>();
        for (Unit unit : units) {
            if (Arrays.stream(filled).anyMatch(held -> fits(unit, held))) {
                rest.add(unit);
            } else {
                hopeless.addAll(unit.apps());
            }
        }
        boolean better = hopeless.size() < firstFit.stranded().size() && assign(rest, 0, 0, filled);
        return new Outcome(better ? hopeless : firstFit.stranded(), indexes(survivors));
    }

    private boolean assign(List<Unit> units, int next, int previousPlace, Occupancy[] filled) {
        if (next == units.size()) {
            return true;
        }
        if (++steps > MOST_STEPS || !enoughInSum(units.subList(next, units.size()), filled)) {
            return false;
        }
        Unit unit = units.get(next);
        // Swapping two like applications gives nothing new, so the later one never goes to an earlier survivor.
        for (int place = next > 0 && alike(unit, units.get(next - 1)) ? previousPlace : 0;
                place < filled.length;
                place++) {
            Occupancy before = filled[place];
            if (fits(unit, before)) {
                filled[place] = before.plus(unit.apps(), unit.needs());
                if (assign(units, next + 1, place, filled)) {
                    return true;
                }
                filled[place] = before;
            }
        }
        return false;
    }

    private static boolean alike(Unit one, Unit other) {
        return !one.restricted()
                && !other.restricted()
                && one.needs().cover(other.needs())
                && other.needs().cover(one.needs())
                && one.apps().get(0).sizeMhz() == other.apps().get(0).sizeMhz();
    }

    /** Room that is too small for even the smallest of them does not count. */
    private static boolean enoughInSum(List<Unit> units, Occupancy[] filled) {
        for (Resource resource : Resource.values()) {
            double needed = 0;
            double smallest = Double.POSITIVE_INFINITY;
            for (Unit unit : units) {
                needed += unit.needs().get(resource);
                smallest = Math.min(smallest, unit.needs().get(resource));
            }
            for (Occupancy held : filled) {
                double free = held.free().get(resource) + Boundaries.TOLERANCE;
                needed -= free >= smallest ? free : 0;
            }
            if (needed > 0) {
                return false;
            }
        }
        return true;
    }
}
