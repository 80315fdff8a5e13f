package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Objective;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.HistoryState;
import io.lowtide.config.GridSeries;
import io.lowtide.config.Profiles;
import io.lowtide.config.text.Numbers;
import io.lowtide.event.Defaults;
import io.lowtide.leader.core.Leader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every application's home is a cluster of two servers, beside one of six. */
class FederationTest {
    private final List<Decision> decisions = new ArrayList<>();
    private final Settings settings = Defaults.settings();
    private Map<String, GridSeries> grids = Map.of();
    /** By leader, the first history of each application that it stored, as its number of known slots. */
    private final Map<Leader, Map<String, Long>> firstHistories = new LinkedHashMap<>();

    private EnergyTotals run(Workload workload) {
        List<ServerProfile> servers = IntStream.range(0, 8)
                .mapToObj(number -> Profiles.generic("s" + number, 10_000, 16_384.0))
                .toList();
        ClusterLayout layout = new ClusterLayout(
                IntStream.range(0, 8)
                        .boxed()
                        .collect(Collectors.toMap(number -> "s" + number, number -> number < 2 ? "home" : "other")),
                workload.apps().stream().collect(Collectors.toMap(Workload.AppSpec::id, app -> "home")),
                grids);
        decisions.clear();
        firstHistories.clear();
        return Simulation.run(
                new Scenario(servers, workload, settings, false, layout, List.of()),
                new DirectEngine((leader, result) -> leader.save((key, value) -> noteHistory(leader, key, value))),
                new ReplayListener() {
                    @Override
                    public void decision(Decision decision) {
                        decisions.add(decision);
                    }
                });
    }

    private void noteHistory(Leader leader, String key, SpecificRecord value) {
        if (value instanceof HistoryState history) {
            firstHistories
                    .computeIfAbsent(leader, unused -> new HashMap<>())
                    .putIfAbsent(
                            key,
                            IntStream.range(0, history.getWeek().limit())
                                    .filter(slot -> history.getWeek().get(slot) != 0)
                                    .count());
        }
    }

    private Stream<ReasonCode> handovers() {
        return decisions.stream()
                .filter(decision -> decision.getKind() == DecisionKind.HANDOVER)
                .map(Decision::getReason);
    }

    @Test
    void whatItsHomeHasNoRoomForStartsElsewhereOnlyIfItIsPortable() {
        assertThat(run(Wave.of(50, 2, true, hour -> 0.2)).appsNeverStarted()).isZero();
        assertThat(decisions)
                .filteredOn(decision -> decision.getRequestId() != null && decision.getKind() != DecisionKind.ESCALATE)
                .extracting(Decision::getRequestId)
                .doesNotHaveDuplicates();
        assertThat(run(Wave.of(50, 2, false, hour -> 0.2)).appsNeverStarted()).isPositive();
        assertThat(decisions)
                .filteredOn(decision -> decision.getAppId() != null)
                .extracting(Decision::getClusterId)
                .containsOnly("replay-home");
    }

    @Test
    void overloadIsHandedOutAndComesHomeWhenItHasPassed() {
        DoubleUnaryOperator busyForThreeHours = hour -> hour > 3 && hour < 6 ? 0.95 : 0.1;
        double alone = run(Wave.of(14, 72, false, busyForThreeHours)).unservedPercent();
        assertThat(handovers()).isEmpty();
        assertThat(run(Wave.of(14, 72, true, busyForThreeHours)).unservedPercent())
                .isLessThan(alone / 3);
        assertThat(handovers()).contains(ReasonCode.RELIEF, ReasonCode.RETURN_HOME);
        assertThat(decisions)
                .filteredOn(decision -> decision.getKind() == DecisionKind.MIGRATE)
                .allMatch(move -> move.getTargetClusterId() == null);
    }

    @Test
    void applicationsStayAwayFromAHomeThatOverflowsEveryDay() {
        run(Wave.of(14, 120, true, hour -> hour % 24 > 3 && hour % 24 < 6 ? 0.95 : 0.1));
        long onTheFirstDay = decisions.stream()
                .filter(made -> made.getKind() == DecisionKind.HANDOVER && made.getTimeMs() < 86_400_000)
                .count();
        // A saturated server hides some demand, so the last one that had to go may try again.
        assertThat(handovers().count() - onTheFirstDay)
                .as("handovers on the four other days")
                .isLessThanOrEqualTo(onTheFirstDay);
        assertThat(decisions.stream()
                        .filter(made ->
                                made.getClusterId().equals("replay-other") && made.getKind() == DecisionKind.WAKE))
                .as("its first server, and at most one more while the hidden demand is learned")
                .hasSizeLessThanOrEqualTo(2)
                .allMatch(wake -> wake.getTimeMs() < 3 * 86_400_000L);
    }

    @Test
    void anApplicationsHistoryGoesWithIt() {
        run(Wave.of(14, 12, true, hour -> hour > 10 ? 0.95 : 0.1));
        assertThat(List.copyOf(firstHistories.values()).get(1).values())
                .as("quarters of an hour known on arrival")
                .isNotEmpty()
                .allMatch(slots -> slots >= 39);
    }

    @ParameterizedTest
    @CsvSource({"ENERGY, 100, false", "CARBON, 100, true", "CARBON, 780, false"})
    void applicationsFollowCleanPowerOnlyForThatObjectiveAndAClearGain(
            Objective objective, int otherGrams, boolean leave, @TempDir Path folder) throws IOException {
        settings.setObjective(objective);
        grids = Map.of("home", grid(folder, 800), "other", grid(folder, otherGrams));
        run(Wave.of(6, 24, true, hour -> 0.3));
        assertThat(handovers()).isEqualTo(Collections.nCopies(leave ? 6 : 0, ReasonCode.OBJECTIVE));
    }

    private static GridSeries grid(Path folder, int grams) throws IOException {
        return GridSeries.read(
                Files.writeString(
                        folder.resolve(grams + ".csv"),
                        "time,co2_grams_per_kwh\n0," + grams + "\n86400," + grams + "\n"),
                Numbers.EITHER,
                null,
                null,
                note -> {});
    }
}
