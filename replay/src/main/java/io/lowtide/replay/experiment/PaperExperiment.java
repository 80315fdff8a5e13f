package io.lowtide.replay.experiment;

import io.lowtide.replay.experiment.SeededRuns.Pair;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Rounding;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;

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

    private static final List<Figure<Pair>> FIGURES = List.of(
            region(1),
            region(2),
            region(3),
            region(4),
            region(5),
            new Figure<>(
                    "In-cluster/local",
                    "in_cluster_to_local",
                    2,
                    pair -> pair.run().history().inClusterToLocal()),
            new Figure<>("Asleep", "asleep", 1, pair -> pair.run().history().typicalAsleep()),
            new Figure<>("Saved %", "energy_saved_percent", 1, SeededRuns::saved));

    private record Case(int servers, int loadPercent, String published) {
        String title() {
            return servers + " servers at " + loadPercent + "% load";
        }
    }

    private PaperExperiment() {}

    public static ExperimentResults run(int seeds, Engines engines, Rates rates, DoubleConsumer progress) {
        List<SeededRuns<Case>> all = SeededRuns.run(
                CASES,
                seeds,
                (each, seed) -> SeededRuns.scenario(each.servers(), each.loadPercent(), seed),
                rates,
                engines,
                progress);
        Columns<SeededRuns<Case>> shown = new Columns<SeededRuns<Case>>()
                .add("Servers", row -> row.subject().servers())
                .add("Load", row -> row.subject().loadPercent() + "%");
        FIGURES.forEach(figure -> shown.add(figure.heading(), row -> row.shown(figure)));
        shown.add("The paper", row -> row.subject().published());
        Columns<SeededRuns<Case>> results = new Columns<SeededRuns<Case>>()
                .add("servers", row -> row.subject().servers())
                .add("load_percent", row -> row.subject().loadPercent());
        FIGURES.forEach(figure -> results.add(figure.name(), row -> Rounding.text(row.mean(figure.value()), 3)));
        FIGURES.forEach(figure ->
                results.add(figure.name() + "_sd", row -> Rounding.text(row.spread(figure.value()), 3)));
        results.add("seeds", row -> seeds);
        List<Map<String, Object>> runs =
                all.stream().map(row -> row.firstSeed(row.subject().title())).toList();
        DoubleSummaryStatistics optimal = all.stream()
                .filter(row -> row.subject().loadPercent() < 70)
                .mapToDouble(row -> row.mean(region(3).value()))
                .summaryStatistics();
        return new ExperimentResults(
                "At 30% and 50% load, " + Rounding.text(optimal.getMin(), 0) + "–" + Rounding.text(optimal.getMax(), 0)
                        + "% of running servers are optimal; the paper has 65–80%",
                "Mean and standard deviation over " + seeds
                        + " seeds. Regions are shares of running servers in the second half of 1,080 s. The saving is against leaving every server on.",
                shown.rows(all),
                results.rows(all),
                Map.of("runs", runs));
    }

    private static Figure<Pair> region(int number) {
        return new Figure<>(
                "R" + number + " %",
                "r" + number,
                1,
                pair -> pair.run().history().typicalPercent(number));
    }
}
