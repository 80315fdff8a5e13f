package io.lowtide.leader.policy;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Orders an overloaded server's groups by how much of the excess each takes away for its cost. Slow moves go last. */
final class ShedOrder {
    /** A move that takes longer than this is a last resort, since the overload lasts until it ends. */
    private static final double SLOW_MOVE_SECONDS = 900;

    /** A group that sheds less than this share of the usual group's demand would not help, however cheap it is. */
    private static final double LEAST_SHED_SHARE = 0.25;

    /** What is shed beyond the excess only burdens another server, and counts against a group with this weight. */
    private static final double OVERSHOOT_WEIGHT = 0.1;

    /** Every move takes one of the server's few slots, which counts like this much cost. */
    private static final double SLOT_JOULES = 150_000;

    private record Ranked(MoveGroup group, boolean slow, double score) {}

    private ShedOrder() {}

    static List<MoveGroup> of(
            Draft draft, Server server, double excessMhz, ToDoubleFunction<Load> shedMhz, Costs costs) {
        List<MoveGroup> groups = MoveGroup.on(draft, server);
        double usualMhz = groups.stream()
                .filter(group -> !isSlow(group)
                        && draft.rules()
                                .againstDeparture(group, true)
                                .filter(Objection::lasting)
                                .isEmpty())
                .mapToDouble(group -> group.load().nowMhz())
                .average()
                .orElse(0);
        List<Ranked> ranked = new ArrayList<>();
        for (MoveGroup group : groups) {
            double shed = shedMhz.applyAsDouble(group.load());
            if (shed > LEAST_SHED_SHARE * Math.min(excessMhz, usualMhz)) {
                double useful = Math.min(shed, excessMhz) - OVERSHOOT_WEIGHT * Math.max(0, shed - excessMhz);
                // The cost counts by its square root, since ending the overload matters more.
                ranked.add(new Ranked(
                        group, isSlow(group), useful / Math.sqrt(SLOT_JOULES + costs.moveJoules(group.apps()))));
            }
        }
        ranked.sort(Comparator.comparing(Ranked::slow).thenComparingDouble(each -> -each.score()));
        return ranked.stream().map(Ranked::group).collect(Collectors.toCollection(ArrayList::new));
    }

    private static boolean isSlow(MoveGroup group) {
        return group.migrationSeconds() > SLOW_MOVE_SECONDS;
    }
}
