package io.lowtide.replay.experiment;

import io.lowtide.avro.Settings;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.JsonReader;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.report.Run;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.EnergyTotals;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A grid of policies and settings on one workload, with the best trade-offs marked. */
public final class Sweep {
    private static final int MOST_RUNS = 2000;
    /** Varying a setting that plays no part in a policy's choice of moves would only repeat a run. */
    private static final Map<String, Set<String>> UNREAD = Map.of(
            "paper",
            Set.of("overloadpercent", "paybackseconds", "migrationwatts"),
            "adaptive",
            Set.of("lowwarnings", "highwarnings"));

    private record Point(Map<String, String> values, Scenario scenario) {
        String policy() {
            return scenario.policyName();
        }

        String label() {
            return policy()
                    + values.entrySet().stream()
                            .map(value -> " " + value.getKey() + "=" + value.getValue())
                            .collect(Collectors.joining());
        }
    }

    private record Outcome(Point point, EnergyTotals totals) {}

    private Sweep() {}

    /** The grid that is swept unless the user gives one. */
    public static Map<String, List<String>> usualGrid() {
        return new TreeMap<>(Map.of(
                "overloadPercent",
                List.of("0.1", "0.3", "1", "3", "10"),
                "lowWarnings",
                List.of("1", "6"),
                "highWarnings",
                List.of("1", "6"),
                "windowIntervals",
                List.of("2", "8")));
    }

    public static ExperimentResults run(
            Scenario base, List<String> policies, Map<String, List<String>> grid, DoubleConsumer progress) {
        List<Point> points = policies.stream()
                .distinct()
                .flatMap(policy -> points(base.withPolicy(policy), grid).stream())
                .toList();
        Run baseline = Run.baseline(base, true);
        List<Outcome> outcomes = ParallelJobs.map(points, Engines.DIRECT.parallelism(), progress, Sweep::outcome);
        outcomes.sort(Comparator.comparingDouble(each -> each.totals.energyKwh()));
        List<EnergyTotals> all = outcomes.stream().map(Outcome::totals).toList();
        Predicate<EnergyTotals> best = totals -> TradeOffs.isBest(totals, all);
        Columns<Outcome> shown = new Columns<Outcome>().add("Settings", each -> each.point.label());
        Columns<Outcome> results = new Columns<Outcome>().add("policy", each -> each.point.policy());
        grid.keySet()
                .forEach(key -> results.add(key, each -> each.point.values().getOrDefault(key, "")));
        for (Figure<EnergyTotals> figure : TradeOffs.figures(baseline.totals().energyKwh())) {
            Function<Outcome, String> cell =
                    each -> Rounding.text(figure.value().applyAsDouble(each.totals), figure.decimals());
            shown.add(figure.heading(), cell);
            results.add(figure.name(), cell);
        }
        shown.add("Best", each -> best.test(each.totals) ? "best" : "");
        results.add("best", each -> best.test(each.totals));
        List<Map<String, Object>> plotted = outcomes.stream()
                .map(each -> TradeOffs.point(each.totals, all, each.point.policy(), each.point.label()))
                .toList();
        double dial = base.settings().getOverloadPercent();
        Optional<Outcome> within = outcomes.stream()
                .filter(each -> each.totals.overloadPercent() <= dial)
                .findFirst();
        Outcome leastOverloaded =
                Collections.min(outcomes, Comparator.comparingDouble(each -> each.totals.overloadPercent()));
        Point chosen = within.orElse(leastOverloaded).point;
        return new ExperimentResults(
                (within.isPresent()
                                ? "Least energy within " + Rounding.text(dial, 2) + "% overload: "
                                : "Least overload: ")
                        + chosen.label(),
                points.size()
                        + " runs. A run is marked best if no other beats it in energy, overload or migrations without being worse in another.",
                shown.rows(outcomes),
                results.rows(outcomes),
                Map.of(
                        "points",
                        plotted,
                        "runs",
                        List.of(Run.of(chosen.scenario(), Engines.DIRECT, 5000, ReplayListener.NONE)
                                .toReport(chosen.label(), baseline))));
    }

    private static Outcome outcome(Point point) {
        return new Outcome(point, Simulation.run(point.scenario(), new DirectEngine(), ReplayListener.NONE));
    }

    private static List<Point> points(Scenario base, Map<String, List<String>> grid) {
        List<Point> points = List.of(new Point(Map.of(), base));
        for (Map.Entry<String, List<String>> axis : grid.entrySet()) {
            axis.getValue().forEach(value -> SettingsFile.with(base.settings(), axis.getKey(), value));
            if (base.policyName().equals("none")
                    || UNREAD.getOrDefault(base.policyName(), Set.of()).contains(JsonReader.fold(axis.getKey()))) {
                continue;
            }
            if ((long) points.size() * axis.getValue().size() > MOST_RUNS) {
                throw new InputException("the grid has over " + MOST_RUNS + " runs for one policy, which is the limit");
            }
            points = points.stream()
                    .flatMap(point -> axis.getValue().stream().map(value -> vary(point, axis.getKey(), value)))
                    .toList();
        }
        return points;
    }

    private static Point vary(Point point, String key, String value) {
        Scenario base = point.scenario();
        Settings settings = SettingsFile.with(base.settings(), key, value);
        if (settings.getIntervalSeconds() % base.workload().intervalSeconds() != 0) {
            throw new InputException(
                    key + "=" + value,
                    "the interval must be a multiple of the workload's "
                            + base.workload().intervalSeconds() + " s");
        }
        Map<String, String> values = new LinkedHashMap<>(point.values());
        values.put(key, value);
        return new Point(values, base.with(settings));
    }
}
