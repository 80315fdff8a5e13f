package io.lowtide.replay.experiment;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.config.InventoryReader;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.synthetic.PaperCluster;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** What frequency steps add: the paper's set-up with and without its Table 2, under both policies. */
public final class DvfsExperiment {
    private static final int SERVERS = 40;

    private record Case(PolicyName policy, int loadPercent, boolean steps) {
        String policyName() {
            return policy.name().toLowerCase(Locale.ROOT);
        }
    }

    private DvfsExperiment() {}

    public static ExperimentResults run(int seeds, Engines engines, Rates rates, DoubleConsumer progress) {
        List<Case> cases = Stream.of(PolicyName.PAPER, PolicyName.ADAPTIVE)
                .flatMap(policy -> Stream.of(30, 50, 70)
                        .flatMap(load -> Stream.of(false, true).map(steps -> new Case(policy, load, steps))))
                .toList();
        List<SeededRuns> all = SeededRuns.run(
                cases,
                seeds,
                (each, seed) -> {
                    PaperCluster cluster = SeededRuns.cluster(SERVERS, each.loadPercent(), seed);
                    cluster.servers()
                            .forEach(server ->
                                    server.setFrequencySteps(each.steps() ? InventoryReader.paperSteps() : List.of()));
                    return new Scenario(cluster.servers(), cluster, PaperCluster.settings()).with(each.policy());
                },
                engines,
                progress);
        List<ToDoubleFunction<SeededRuns.Pair>> figures = List.of(
                SeededRuns::saved,
                pair -> pair.run().totals().overloadPercent(),
                pair -> pair.run().totals().migrations(),
                pair -> pair.run().totals().decisions(DecisionKind.SET_FREQUENCY),
                pair -> pair.run().history().typicalAsleep());
        List<List<String>> shown = new ArrayList<>(List.of(List.of(
                "Policy", "Load", "DVFS", "Saved %", "Overload %", "Migrations", "Frequency changes", "Asleep")));
        List<List<String>> results = new ArrayList<>(List.of(List.of(
                "policy",
                "load_percent",
                "dvfs",
                "energy_saved_percent",
                "overload_percent",
                "migrations",
                "frequency_changes",
                "asleep")));
        List<Map<String, Object>> runs = new ArrayList<>();
        DoubleSummaryStatistics added = new DoubleSummaryStatistics();
        for (int index = 0; index < cases.size(); index++) {
            Case each = cases.get(index);
            SeededRuns trials = all.get(index);
            shown.add(Stream.concat(
                            Stream.of(each.policyName(), each.loadPercent() + "%", each.steps() ? "on" : "off"),
                            figures.stream().map(figure -> trials.shown(figure, 1)))
                    .toList());
            results.add(Stream.concat(
                            Stream.of(
                                    each.policyName(),
                                    Integer.toString(each.loadPercent()),
                                    Boolean.toString(each.steps())),
                            figures.stream().map(figure -> Rounding.text(trials.mean(figure), 3)))
                    .toList());
            if (each.steps()) {
                added.accept(trials.mean(SeededRuns::saved) - all.get(index - 1).mean(SeededRuns::saved));
                runs.add(trials.firstSeed(each.policyName() + " with DVFS at " + each.loadPercent() + "% load", rates));
            }
        }
        return new ExperimentResults(
                "DVFS changes the saving by " + Rounding.text(added.getMin(), 1) + " to "
                        + Rounding.text(added.getMax(), 1) + " points",
                SERVERS
                        + " servers in the paper's set-up, with the steps of its Table 2. Mean and standard deviation over "
                        + seeds + " seeds. The saving is against every server on at full speed.",
                shown,
                results,
                Map.of("runs", runs));
    }
}
