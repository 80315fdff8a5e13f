package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerStatus;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.model.PowerCurve;
import io.lowtide.platform.PowerMeter;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two servers that are described alike, of which one really draws twice as much. By day both are needed. */
class NoisyMetersTest {
    private static final List<Double> CHEAP = List.of(60.0, 120.0, 150.0);
    private static final List<Double> DEAR = List.of(160.0, 230.0, 330.0);

    enum Quirk {
        NONE,
        MISSES_A_THIRD,
        AVERAGES_TWENTY_MINUTES,
        STICKS_FOR_HOURS,
        SPIKES
    }

    private final Random random = new Random(7);
    private final Map<String, List<Double>> drawn = new HashMap<>();
    private final Map<String, Double> shown = new HashMap<>();
    private final Map<String, DoubleSummaryStatistics> loads = new HashMap<>();

    private static ServerProfile server(String id, List<Double> watts) {
        ServerProfile profile = Profiles.generic(id, 16_000, 65_536.0);
        profile.setWatts(watts);
        profile.setSleepWatts(8);
        return profile;
    }

    private OptionalDouble read(SimulatedServer server, Quirk quirk) {
        double load = server.demandMhz / 16_000;
        List<Double> past = drawn.computeIfAbsent(server.id(), unused -> new ArrayList<>());
        past.add(server.on ? new PowerCurve(server.profile.getWatts()).watts(load) : 8);
        if (server.on && load > 0) {
            loads.computeIfAbsent(server.id(), unused -> new DoubleSummaryStatistics())
                    .accept(load);
        }
        int span = Math.min(past.size(), quirk == Quirk.AVERAGES_TWENTY_MINUTES ? 4 : 1);
        double watts = (1 + 0.05 * random.nextGaussian())
                * past.subList(past.size() - span, past.size()).stream()
                        .mapToDouble(each -> each)
                        .average()
                        .orElseThrow();
        if (quirk != Quirk.STICKS_FOR_HOURS || past.size() % 130 < 80) {
            shown.put(server.id(), quirk == Quirk.SPIKES && random.nextInt(30) == 0 ? 65_535 : watts);
        }
        return quirk == Quirk.MISSES_A_THIRD && random.nextInt(3) == 0
                ? OptionalDouble.empty()
                : OptionalDouble.of(shown.get(server.id()));
    }

    @ParameterizedTest
    @CsvSource({
        "NONE, a",
        "NONE, b",
        "MISSES_A_THIRD, b",
        "AVERAGES_TWENTY_MINUTES, b",
        "STICKS_FOR_HOURS, b",
        "SPIKES, b"
    })
    void curvesAreLearnedWithinFivePercentAndTheCheaperServerIsTheOneLeftOn(Quirk quirk, String cheap) {
        List<ServerProfile> real = Stream.of("a", "b")
                .map(id -> server(id, id.equals(cheap) ? CHEAP : DEAR))
                .toList();
        List<ServerProfile> told = Stream.of("a", "b")
                .map(id -> Profiles.generic(id, 16_000, 65_536.0))
                .toList();
        Workload days = Wave.of(16, 6 * 24 + 2, false, hour -> 0.08 + 0.6 * Math.pow(Math.sin(Math.PI * hour / 24), 4));
        DirectEngine engine = new DirectEngine();
        new Simulation(
                        new Scenario(real, days, Defaults.settings()),
                        engine,
                        ReplayListener.NONE,
                        told,
                        cluster -> new PowerMeter() {
                            @Override
                            public boolean meters(String server) {
                                return true;
                            }

                            @Override
                            public CompletableFuture<OptionalDouble> readWatts(String server) {
                                return CompletableFuture.completedFuture(read(cluster.server(server), quirk));
                            }
                        })
                .run();
        for (ServerStatus status : engine.servers()) {
            boolean isCheap = status.getServerId().equals(cheap);
            DoubleSummaryStatistics seen = loads.get(status.getServerId());
            for (double load = seen.getMin(); load <= seen.getMax(); load += 0.02) {
                assertThat(new PowerCurve(status.getLearnedWatts()).watts(load))
                        .as("%s at %.2f", status.getServerId(), load)
                        .isCloseTo(new PowerCurve(isCheap ? CHEAP : DEAR).watts(load), Percentage.withPercentage(5));
            }
            assertThat(status.getPower())
                    .as(status.getExplanation())
                    .isEqualTo(isCheap ? PowerState.AWAKE : PowerState.ASLEEP);
        }
    }
}
