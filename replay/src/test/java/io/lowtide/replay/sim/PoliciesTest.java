package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.replay.synthetic.SyntheticDays;
import io.lowtide.replay.trace.Trace;
import io.lowtide.replay.trace.TraceFiles;
import io.lowtide.replay.trace.TraceOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PoliciesTest {
    @Test
    void theDialHoldsAndALooserOneSavesMore() {
        SyntheticDays days = new SyntheticDays(400, 288, 11, true);
        double kwh = Double.POSITIVE_INFINITY;
        for (double dial : new double[] {0.3, 3}) {
            Settings settings = Defaults.settings();
            settings.setOverloadPercent(dial);
            EnergyTotals totals = Simulation.run(
                    new Scenario(days.servers(), days.workload(), settings, true),
                    new DirectEngine(),
                    ReplayListener.NONE);
            assertThat(totals.overloadPercent()).isBetween(dial / 3, dial);
            assertThat(totals.energyKwh()).isLessThan(kwh);
            kwh = totals.energyKwh();
        }
    }

    /** Judged from the timeline alone. */
    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void withMemoryBindingAndThreeMinuteWakesNoLimitIsBroken(PolicyName policy) {
        SyntheticDays days = new SyntheticDays(150, 288, 5, true);
        List<ServerProfile> servers = days.servers();
        servers.forEach(server -> {
            server.setMemoryMib(40_960.0);
            server.setWakeMs(180_000);
        });
        Map<String, Double> memory = days.workload().apps().stream()
                .collect(Collectors.toMap(Workload.AppSpec::id, Workload.AppSpec::memoryMib));
        Map<String, Set<String>> held = new HashMap<>();
        Map<String, Long> changedMs = new HashMap<>();
        DoubleSummaryStatistics used = new DoubleSummaryStatistics();
        // With free moves and power cycles there are more actions, so the limits are reached.
        Settings settings = Defaults.settings();
        settings.setMoveWhPerGib(0.0);
        settings.setPowerCycleWh(0.0);
        EnergyTotals totals = Simulation.run(
                new Scenario(servers, days.workload(), settings).with(policy),
                new DirectEngine(),
                new ReplayListener() {
                    @Override
                    public void event(long timeMs, String event, String server, String app) {
                        Set<String> apps = held.computeIfAbsent(server, unused -> new HashSet<>());
                        long sinceMs = timeMs - changedMs.getOrDefault(server, -1_000_000L);
                        switch (event) {
                            case "on", "off" -> {
                                assertThat(apps).isEmpty();
                                assertThat(sinceMs).isGreaterThanOrEqualTo(event.equals("on") ? 300_000 : 780_000);
                                changedMs.put(server, timeMs);
                            }
                            case "start", "migrate" -> {
                                assertThat(sinceMs).isGreaterThanOrEqualTo(180_000);
                                assertThat(timeMs - changedMs.getOrDefault(app, -1_000_000L))
                                        .isGreaterThanOrEqualTo(900_000);
                                apps.add(app);
                                used.accept(
                                        apps.stream().mapToDouble(memory::get).sum());
                            }
                            default -> {
                                held.values().forEach(others -> others.remove(app));
                                changedMs.put(app, timeMs);
                                if (event.equals("arrive")) {
                                    apps.add(app);
                                }
                            }
                        }
                    }
                });
        assertThat(used.getMax()).isEqualTo(39_936);
        assertThat(totals.migrations()).isPositive();
        assertThat(totals.appsNeverStarted()).isZero();
    }

    @Test
    void noneNeverMovesOrSleeps() {
        SyntheticDays days = new SyntheticDays(50, 100, 1, true);
        EnergyTotals totals = Simulation.run(
                new Scenario(days.servers(), days.workload(), Defaults.settings(), true).with(PolicyName.NONE),
                new DirectEngine(),
                ReplayListener.NONE);
        assertThat(List.of(
                        totals.decisions(DecisionKind.ADMIT),
                        totals.migrations(),
                        totals.decisions(DecisionKind.SLEEP)))
                .containsExactly(50, 0, 0);
    }

    @Test
    void replicasShareTheDemandAndGoAgain(@TempDir Path folder) throws IOException {
        String rows = IntStream.range(0, 24)
                .mapToObj(step -> 300 * step + ",web," + (step >= 4 && step < 12 ? 1200 : 300) + "\n")
                .collect(Collectors.joining());
        try (Trace trace = TraceFiles.read(
                Files.writeString(folder.resolve("t.csv"), "time,app,cpu_mhz\n" + rows),
                TraceOptions.DEFAULT,
                note -> {})) {
            Workload workload = trace.workload(
                    List.of(new AppLoad("web", null, 400.0, 10.0, new AppTraits(0.0, 60.0, 5.0, null, null))));
            EnergyTotals totals = Simulation.run(
                    new Scenario(
                                    List.of(Profiles.generic("a", 1000, null), Profiles.generic("b", 1000, null)),
                                    workload,
                                    Defaults.settings())
                            .with(PolicyName.PAPER),
                    new DirectEngine(),
                    ReplayListener.NONE);
            assertThat(Stream.of(DecisionKind.SCALE_OUT, DecisionKind.SCALE_IN, DecisionKind.SLEEP)
                            .map(totals::decisions))
                    .containsExactly(1, 1, 1);
            // 200 MHz are missing for one interval, and for the 5 s in which the replica starts.
            assertThat(totals.unservedPercent())
                    .isCloseTo(100.0 * 200 * 305 / (300 * (8 * 1200 + 16 * 300)), within(1e-9));
        }
    }
}
