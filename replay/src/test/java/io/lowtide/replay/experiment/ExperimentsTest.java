package io.lowtide.replay.experiment;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.event.Defaults;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.synthetic.SyntheticDays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ExperimentsTest {
    private static final Rates RATES = new Rates(0.2, "EUR", 400);

    private static List<Map<String, String>> rows(ExperimentResults results) {
        List<String> header = results.results().get(0);
        return results.results().stream()
                .skip(1)
                .map(row -> IntStream.range(0, header.size()).boxed().collect(Collectors.toMap(header::get, row::get)))
                .toList();
    }

    private static double of(Map<String, String> row, String column) {
        return Double.parseDouble(row.get(column));
    }

    @Test
    @Tag("interop")
    void thePapersGridMeetsItsFiguresUpToHalfLoadAndOnlyAvoidsTheUndesirableRegionsAt70Percent() {
        List<Map<String, String>> rows = rows(PaperExperiment.run(10, Engines.DIRECT, RATES, share -> {}));
        assertThat(rows)
                .filteredOn(row -> of(row, "load_percent") <= 50)
                .hasSize(8)
                .allSatisfy(row -> {
                    assertThat(of(row, "r1") + of(row, "r5")).isLessThanOrEqualTo(3);
                    assertThat(of(row, "r3")).isGreaterThanOrEqualTo(85);
                    assertThat(of(row, "in_cluster_to_local")).isLessThanOrEqualTo(0.5);
                    assertThat(of(row, "energy_saved_percent")).isPositive();
                });
        // These rows miss the paper's share of optimal servers. docs/results.md says why.
        assertThat(rows)
                .filteredOn(row -> of(row, "load_percent") == 70)
                .hasSize(3)
                .allSatisfy(row -> assertThat(of(row, "r1") + of(row, "r5")).isLessThanOrEqualTo(5));
    }

    @Test
    void frequencyStepsAddToThePapersSavingAtLowLoad() {
        List<Map<String, String>> rows = rows(DvfsExperiment.run(1, Engines.DIRECT, RATES, share -> {}));
        assertThat(of(rows.get(0), "frequency_changes")).isZero();
        assertThat(of(rows.get(1), "energy_saved_percent")).isGreaterThan(of(rows.get(0), "energy_saved_percent"));
    }

    @Test
    void aSweepRunsWhatEachPolicyReadsAndMarksWhatNothingBeats() {
        SyntheticDays days = new SyntheticDays(60, 96, 1, true);
        List<Map<String, String>> rows = rows(Sweep.run(
                new Scenario(days.servers(), days.workload(), Defaults.settings(), true),
                List.of("adaptive", "paper"),
                new TreeMap<>(Map.of("intervalSeconds", List.of("300", "900"), "lowWarnings", List.of("1", "9"))),
                share -> {}));
        assertThat(rows).hasSize(6);
        assertThat(rows.stream().map(row -> row.get("energy_kwh")).distinct().count())
                .isGreaterThanOrEqualTo(4);
        assertThat(rows.get(0)).containsEntry("best", "true");
        assertThat(rows)
                .filteredOn(row -> row.get("best").equals("false"))
                .isNotEmpty()
                .allSatisfy(row -> assertThat(rows)
                        .anyMatch(other -> other != row
                                && Stream.of("energy_kwh", "overload_percent", "migrations")
                                        .allMatch(column -> of(other, column) <= of(row, column))));
    }
}
