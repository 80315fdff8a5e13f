package io.lowtide.replay.experiment;

import static java.util.Objects.requireNonNull;

import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.synthetic.PaperCluster;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The paper's whole grid, under its own policy. */
public final class PaperExperiment {
    private static final String MIDDLE = "R3 68–80, R1+R5 <5; ratio 0.5";
    private static final String LARGER = "R3 65–75; mostly local";
    private static final List<Case> CASES = List.of(
            new Case(20, 50, "R2 20, R3 70, R4 10; ratio 0.5"),
            new Case(40, 50, MIDDLE),
            new Case(60, 50, MIDDLE),
            new Case(80, 50, MIDDLE),
            new Case(100, 50, MIDDLE),
            new Case(20, 30, "R2 25, R3 65, R4 5, R5 0; mostly local"),
            new Case(60, 30, LARGER),
            new Case(100, 30, LARGER),
            new Case(20, 70, "R2 5, R3 60, R4 30, R5 5; mostly local"),
            new Case(60, 70, LARGER),
            new Case(100, 70, LARGER));

    private record Case(int servers, int loadPercent, String published) {}

    private PaperExperiment() {}

    public static ExperimentResults run(int seeds, Engines engines, Rates rates, DoubleConsumer progress) {
        List<SeededRuns> all = SeededRuns.run(
                CASES,
                seeds,
                (each, seed) -> {
                    PaperCluster cluster = SeededRuns.cluster(each.servers(), each.loadPercent(), seed);
                    return new Scenario(cluster.servers(), cluster, PaperCluster.settings());
                },
                engines,
                progress);
        Map<String, ToDoubleFunction<SeededRuns.Pair>> figures = new LinkedHashMap<>();
        IntStream.rangeClosed(1, 5)
                .forEach(region ->
                        figures.put("r" + region, pair -> pair.run().history().typicalPercent(region)));
        figures.put("in_cluster_to_local", pair -> pair.run().history().inClusterToLocal());
        figures.put("asleep", pair -> pair.run().history().typicalAsleep());
        figures.put("energy_saved_percent", SeededRuns::saved);
        List<List<String>> shown = new ArrayList<>(List.of(List.of(
                "Servers",
                "Load",
                "R1 %",
                "R2 %",
                "R3 %",
                "R4 %",
                "R5 %",
                "In-cluster/local",
                "Asleep",
                "Saved %",
                "The paper")));
        List<List<String>> results = new ArrayList<>(List.of(Stream.of(
                        Stream.of("servers", "load_percent"),
                        figures.keySet().stream(),
                        figures.keySet().stream().map(name -> name + "_sd"),
                        Stream.of("seeds"))
                .flatMap(names -> names)
                .toList()));
        List<Map<String, Object>> runs = new ArrayList<>();
        for (int index = 0; index < CASES.size(); index++) {
            Case each = CASES.get(index);
            SeededRuns trials = all.get(index);
            List<String> line = new ArrayList<>(List.of(Integer.toString(each.servers()), each.loadPercent() + "%"));
            List<String> row =
                    new ArrayList<>(List.of(Integer.toString(each.servers()), Integer.toString(each.loadPercent())));
            figures.forEach((name, figure) -> line.add(trials.shown(figure, name.startsWith("in_") ? 2 : 1)));
            figures.values().forEach(figure -> row.add(Rounding.text(trials.mean(figure), 3)));
            figures.values().forEach(figure -> row.add(Rounding.text(trials.spread(figure), 3)));
            line.add(each.published());
            row.add(Integer.toString(seeds));
            shown.add(line);
            results.add(row);
            runs.add(trials.firstSeed(each.servers() + " servers at " + each.loadPercent() + "% load", rates));
        }
        DoubleSummaryStatistics optimal = IntStream.range(0, CASES.size())
                .filter(index -> CASES.get(index).loadPercent() < 70)
                .mapToDouble(index -> all.get(index).mean(requireNonNull(figures.get("r3"))))
                .summaryStatistics();
        return new ExperimentResults(
                "At 30% and 50% load, " + Rounding.text(optimal.getMin(), 0) + "–" + Rounding.text(optimal.getMax(), 0)
                        + "% of running servers are optimal; the paper has 65–80%",
                "Mean and standard deviation over " + seeds
                        + " seeds. Regions are shares of running servers in the second half of 1,080 s. The saving is against leaving every server on.",
                shown,
                results,
                Map.of("runs", runs));
    }
}
