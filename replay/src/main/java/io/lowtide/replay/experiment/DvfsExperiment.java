package io.lowtide.replay.experiment;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.config.InventoryReader;
import io.lowtide.replay.experiment.SeededRuns.Pair;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;

/** What frequency steps add: the paper's set-up with and without its Table 2, under both policies. */
public final class DvfsExperiment {
    private static final int SERVERS = 40;
    private static final List<Figure<Pair>> FIGURES = List.of(
            new Figure<>("Saved %", "energy_saved_percent", 1, SeededRuns::saved),
            new Figure<>(
                    "Overload %",
                    "overload_percent", 1, pair -> pair.run().totals().overloadPercent()),
            new Figure<>(
                    "Migrations", "migrations", 1, pair -> pair.run().totals().migrations()),
            new Figure<>(
                    "Frequency changes",
                    "frequency_changes",
                    1,
                    pair -> pair.run().totals().decisions(DecisionKind.SET_FREQUENCY)),
            new Figure<>("Asleep", "asleep", 1, pair -> pair.run().history().typicalAsleep()));

    private record Case(PolicyName policy, int loadPercent, boolean steps) {
        Scenario scenario(int seed) {
            Scenario scenario = SeededRuns.scenario(SERVERS, loadPercent, seed);
            scenario.servers()
                    .forEach(server -> server.setFrequencySteps(steps ? InventoryReader.paperSteps() : List.of()));
            return scenario.with(policy);
        }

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
        List<SeededRuns<Case>> all = SeededRuns.run(cases, seeds, Case::scenario, rates, engines, progress);
        Columns<SeededRuns<Case>> shown = new Columns<SeededRuns<Case>>()
                .add("Policy", row -> row.subject().policyName())
                .add("Load", row -> row.subject().loadPercent() + "%")
                .add("DVFS", row -> row.subject().steps() ? "on" : "off");
        Columns<SeededRuns<Case>> results = new Columns<SeededRuns<Case>>()
                .add("policy", row -> row.subject().policyName())
                .add("load_percent", row -> row.subject().loadPercent())
                .add("dvfs", row -> row.subject().steps());
        for (Figure<Pair> figure : FIGURES) {
            shown.add(figure.heading(), row -> row.shown(figure));
            results.add(figure.name(), row -> Rounding.text(row.mean(figure.value()), 3));
        }
        List<Map<String, Object>> runs = new ArrayList<>();
        DoubleSummaryStatistics added = new DoubleSummaryStatistics();
        for (int index = 0; index < cases.size(); index++) {
            Case each = cases.get(index);
            SeededRuns<Case> trials = all.get(index);
            if (each.steps()) {
                added.accept(trials.mean(SeededRuns::saved) - all.get(index - 1).mean(SeededRuns::saved));
                runs.add(trials.firstSeed(each.policyName() + " with DVFS at " + each.loadPercent() + "% load"));
            }
        }
        return new ExperimentResults(
                "DVFS changes the saving by " + Rounding.text(added.getMin(), 1) + " to "
                        + Rounding.text(added.getMax(), 1) + " points",
                SERVERS
                        + " servers in the paper's set-up, with the steps of its Table 2. Mean and standard deviation over "
                        + seeds + " seeds. The saving is against every server on at full speed.",
                shown.rows(all),
                results.rows(all),
                Map.of("runs", runs));
    }
}
