package io.lowtide.replay.experiment;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.replay.input.Inventory;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Figures;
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

    public static Findings run(int seeds, Engines engines, Rates rates, DoubleConsumer progress) {
        List<Case> cases = Stream.of(PolicyName.PAPER, PolicyName.ADAPTIVE)
                .flatMap(policy -> Stream.of(30, 50, 70)
                        .flatMap(load -> Stream.of(false, true).map(steps -> new Case(policy, load, steps))))
                .toList();
        List<Trials> all = Trials.run(
                cases,
                seeds,
                (each, seed) -> {
                    PaperCluster cluster = Trials.cluster(SERVERS, each.loadPercent(), seed);
                    cluster.servers()
                            .forEach(server ->
                                    server.setFrequencySteps(each.steps() ? Inventory.paperSteps() : List.of()));
                    return new Scenario(cluster.servers(), cluster, PaperCluster.settings()).with(each.policy());
                },
                engines,
                progress);
        List<ToDoubleFunction<Trials.Pair>> figures = List.of(
                Trials::saved,
                pair -> pair.run().account().overloadPercent(),
                pair -> pair.run().account().migrations(),
                pair -> pair.run().account().decisions(DecisionKind.SET_FREQUENCY),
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
            Trials trials = all.get(index);
            shown.add(Stream.concat(
                            Stream.of(each.policyName(), each.loadPercent() + "%", each.steps() ? "on" : "off"),
                            figures.stream().map(figure -> trials.shown(figure, 1)))
                    .toList());
            results.add(Stream.concat(
                            Stream.of(
                                    each.policyName(),
                                    Integer.toString(each.loadPercent()),
                                    Boolean.toString(each.steps())),
                            figures.stream().map(figure -> Figures.text(trials.mean(figure), 3)))
                    .toList());
            if (each.steps()) {
                added.accept(trials.mean(Trials::saved) - all.get(index - 1).mean(Trials::saved));
                runs.add(trials.firstSeed(each.policyName() + " with DVFS at " + each.loadPercent() + "% load", rates));
            }
        }
        return new Findings(
                "DVFS changes the saving by " + Figures.text(added.getMin(), 1) + " to "
                        + Figures.text(added.getMax(), 1) + " points",
                SERVERS
                        + " servers in the paper's set-up, with the steps of its Table 2. Mean and standard deviation over "
                        + seeds + " seeds. The saving is against every server on at full speed.",
                shown,
                results,
                Map.of("runs", runs));
    }
}
