package io.lowtide.replay.experiment;

import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Settings;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.JsonReader;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.report.Run;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.EnergyTotals;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A grid of policies and settings on one workload, with the best trade-offs marked. */
public final class Sweep {
    private static final int MOST_RUNS = 2000;
    /** Varying a setting that plays no part in a policy's choice of moves would only repeat a run. */
    private static final Map<PolicyName, Set<String>> UNREAD = Map.of(
            PolicyName.PAPER, Set.of("overloadpercent", "paybackseconds", "migrationwatts"),
            PolicyName.ADAPTIVE,
                    Set.of(
                            "lowwarnings",
                            "highwarnings",
                            "rapidlookaheadintervals",
                            "moderatelookaheadintervals",
                            "rapidratio",
                            "moderateratio",
                            "windowintervals"));

    private record Point(Map<String, String> values, Scenario scenario) {
        String policy() {
            return scenario.settings().getPolicy().name().toLowerCase(Locale.ROOT);
        }

        String label() {
            return policy()
                    + values.entrySet().stream()
                            .map(value -> " " + value.getKey() + "=" + value.getValue())
                            .collect(Collectors.joining());
        }
    }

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
            Scenario base,
            List<PolicyName> policies,
            Map<String, List<String>> grid,
            Rates rates,
            DoubleConsumer progress) {
        List<Point> points = policies.stream()
                .distinct()
                .flatMap(policy -> points(base.with(policy), grid).stream())
                .toList();
        Run baseline = Run.baseline(base, true);
        List<EnergyTotals> accounts = ParallelJobs.map(
                points,
                Engines.DIRECT.parallelism(),
                progress,
                point -> Simulation.run(point.scenario(), new DirectEngine(), ReplayListener.NONE));
        List<String> measures = List.of(
                "energy_kwh",
                "energy_saved_percent",
                "overload_percent",
                "unserved_percent",
                "migrations",
                "wakes",
                "best");
        List<List<String>> results = new ArrayList<>(List.of(Stream.of(List.of("policy"), grid.keySet(), measures)
                .flatMap(Collection::stream)
                .toList()));
        List<List<String>> shown = new ArrayList<>(List.of(
                List.of("Settings", "kWh", "Saved %", "Overload %", "Unserved %", "Migrations", "Wakes", "Best")));
        List<Map<String, Object>> plotted = new ArrayList<>();
        List<Integer> byEnergy = IntStream.range(0, points.size())
                .boxed()
                .sorted(Comparator.comparingDouble(index -> accounts.get(index).energyKwh()))
                .toList();
        for (int index : byEnergy) {
            Point point = points.get(index);
            EnergyTotals totals = accounts.get(index);
            boolean best = accounts.stream().noneMatch(other -> dominates(other, totals));
            List<String> figures = List.of(
                    Rounding.text(totals.energyKwh(), 3),
                    Rounding.text(
                            100 * (1 - totals.energyKwh() / baseline.totals().energyKwh()), 1),
                    Rounding.text(totals.overloadPercent(), 3),
                    Rounding.text(totals.unservedPercent(), 3),
                    Integer.toString(totals.migrations()),
                    Integer.toString(totals.wakes()));
            results.add(Stream.of(
                            List.of(point.policy()),
                            grid.keySet().stream()
                                    .map(key -> point.values().getOrDefault(key, ""))
                                    .toList(),
                            figures,
                            List.of(Boolean.toString(best)))
                    .flatMap(List::stream)
                    .toList());
            shown.add(Stream.of(List.of(point.label()), figures, List.of(best ? "best" : ""))
                    .flatMap(List::stream)
                    .toList());
            plotted.add(Map.of(
                    "label",
                    point.label(),
                    "policy",
                    point.policy(),
                    "kwh",
                    totals.energyKwh(),
                    "overload",
                    totals.overloadPercent(),
                    "migrations",
                    totals.migrations(),
                    "best",
                    best));
        }
        double dial = base.settings().getOverloadPercent();
        Optional<Integer> within = byEnergy.stream()
                .filter(index -> accounts.get(index).overloadPercent() <= dial)
                .findFirst();
        Point chosen = points.get(within.orElseGet(() -> Collections.min(
                byEnergy,
                Comparator.comparingDouble(index -> accounts.get(index).overloadPercent()))));
        return new ExperimentResults(
                (within.isPresent()
                                ? "Least energy within " + Rounding.text(dial, 2) + "% overload: "
                                : "Least overload: ")
                        + chosen.label(),
                points.size()
                        + " runs. A run is marked best if no other beats it in energy, overload or migrations without being worse in another.",
                shown,
                results,
                Map.of(
                        "points",
                        plotted,
                        "runs",
                        List.of(Run.of(chosen.scenario(), Engines.DIRECT, 5000, ReplayListener.NONE)
                                .toReport(chosen.label(), baseline, rates))));
    }

    private static List<Point> points(Scenario base, Map<String, List<String>> grid) {
        List<Point> points = List.of(new Point(Map.of(), base));
        for (Map.Entry<String, List<String>> axis : grid.entrySet()) {
            axis.getValue().forEach(value -> SettingsFile.with(base.settings(), axis.getKey(), value));
            if (base.settings().getPolicy() == PolicyName.NONE
                    || UNREAD.getOrDefault(base.settings().getPolicy(), Set.of())
                            .contains(JsonReader.fold(axis.getKey()))) {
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

    private static boolean dominates(EnergyTotals one, EnergyTotals other) {
        return one.energyKwh() <= other.energyKwh()
                && one.overloadPercent() <= other.overloadPercent()
                && one.migrations() <= other.migrations()
                && (one.energyKwh() < other.energyKwh()
                        || one.overloadPercent() < other.overloadPercent()
                        || one.migrations() < other.migrations());
    }
}
