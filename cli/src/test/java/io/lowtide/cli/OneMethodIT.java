package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.page.ClusterPicture;
import io.lowtide.console.view.ClusterView;
import io.lowtide.event.JsonWriter;
import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A replay on running leaders has the same figures in its summary, on the page, in the history and in the metrics. */
@Order(5)
class OneMethodIT {
    private static final String CLUSTER = "replay-one";

    @TempDir
    static Path folder;

    private static Up up;
    private static JsonNode summary;

    /** Thirty hours, so that the totals have two days. A peak that nothing foretells overloads a server. */
    @BeforeAll
    static void replay() throws IOException {
        Files.writeString(
                folder.resolve("t.csv"),
                IntStream.range(0, 30 * 6)
                        .mapToObj(row -> "%d,vm%d,%d\n"
                                .formatted(1_773_446_400 + 3600 * (row / 6), row % 6, row / 6 == 20 ? 4000 : 500))
                        .collect(Collectors.joining("", "time,app,cpu_mhz\n", "")));
        Files.writeString(folder.resolve("s.csv"), "server,cpu_mhz\na,10000\nb,10000\nc,10000\nd,10000\n");
        up = new Up(folder);
        up.call(
                        "replay",
                        folder.resolve("t.csv"),
                        "--servers",
                        folder.resolve("s.csv"),
                        "--no-compare",
                        "--on-leaders",
                        CLUSTER,
                        "--price",
                        0.35,
                        "--currency",
                        "GBP",
                        "--co2",
                        150,
                        "--out",
                        folder.resolve("out"))
                .endsWith(0);
        summary = new ObjectMapper().readTree(folder.resolve("out/summary.json").toFile());
        assertThat(Stream.of("saved_kwh", "overload_percent", "migrations"))
                .allMatch(key -> summary.path(key).asDouble() > 0);
    }

    @AfterAll
    static void stop() {
        up.close();
    }

    private static JsonNode get(String route) throws Exception {
        return new ObjectMapper()
                .readTree(HttpCalls.get(up.page + "/api/v1/clusters/" + CLUSTER + route)
                        .body());
    }

    private static void assertAgrees(JsonNode figures) {
        Map.of(
                        "kwh",
                        "energy_kwh",
                        "savedKwh",
                        "saved_kwh",
                        "savedPercent",
                        "saved_percent",
                        "savedMoney",
                        "saved_money",
                        "savedCo2Kg",
                        "saved_co2_kg",
                        "overloadPercent",
                        "overload_percent",
                        "moves",
                        "migrations")
                .forEach((shown, summed) -> assertThat(figures.path(shown).asDouble())
                        .as(shown)
                        .isCloseTo(
                                summary.path(summed).asDouble(),
                                within(shown.equals("savedMoney") || shown.equals("savedPercent") ? 0.005 : 0.0005)));
        assertThat(figures.path("hours").asDouble()).isCloseTo(30, within(1e-9));
        assertThat(summary.path("basis").asText())
                .isEqualTo("Against " + figures.path("baseline").asText() + ", over 30 hours, at "
                        + figures.path("rates").asText() + ".")
                .contains("never moving or sleeping", "0.35 GBP and 150 g");
    }

    @Test
    void thePageShowsTheSummarysTotals() {
        await().atMost(Program.PATIENCE).untilAsserted(() -> {
            assertAgrees(get("/page/overview").path("figures"));
            assertThat(get("/page/overview").at("/status/totals/sinceMs").asLong())
                    .isEqualTo(1_773_446_400_000L);
            assertAgrees(get("/page/totals").at("/months/0/figures"));
            assertThat(get("/page/totals").path("days").findValues("hours"))
                    .map(hours -> Math.round(hours.asDouble()))
                    .containsExactly(24L, 6L);
        });
    }

    @Test
    void aSecondReplayUnderItsNameIsRefusedAndChangesNothing() throws Exception {
        assertThat(up.call("replay", folder.resolve("t.csv"), "--no-compare", "--on-leaders", CLUSTER)
                        .endsWith(2)
                        .err())
                .contains("know cluster 'replay-one' already");
        thePageShowsTheSummarysTotals();
    }

    @Test
    void soDoTheHistoryAndTheMetrics() throws Exception {
        List<String> lines = up.call("history", "--cluster", CLUSTER, "--totals", "month", "--csv")
                .endsWith(0)
                .out()
                .lines()
                .toList();
        assertThat(lines).hasSize(2);
        List<String> columns = List.of(lines.get(0).split(","));
        for (String key : List.of("saved_kwh", "saved_money", "saved_co2_kg", "overload_percent")) {
            assertThat(Double.parseDouble(lines.get(1).split(",", -1)[columns.indexOf(key)]))
                    .as(key)
                    .isCloseTo(summary.path(key).asDouble(), within(0.005));
        }
        assertThat(lines.get(1)).contains("never moving or sleeping", "0.35 GBP");
        await().atMost(Program.PATIENCE).untilAsserted(() -> {
            String metrics = HttpCalls.get(up.page + "/metrics").body();
            assertThat(metric(metrics, "saved_joules") / 3.6e6)
                    .isCloseTo(summary.path("saved_kwh").asDouble(), within(1e-5));
            assertThat(metric(metrics, "saved_money"))
                    .isCloseTo(summary.path("saved_money").asDouble(), within(0.005));
            assertThat(metric(metrics, "totals_overload_percent"))
                    .isCloseTo(summary.path("overload_percent").asDouble(), within(1e-4));
        });
    }

    private static double metric(String metrics, String name) {
        return metrics.lines()
                .filter(line -> line.startsWith("lowtide_" + name + "{"))
                .mapToDouble(line -> Double.parseDouble(line.replaceFirst(".* ", "")))
                .sum();
    }

    @Test
    void tellingTheLeaderItsTotalsChangesNoDecision() throws IOException {
        Call.lowtide(
                        "replay",
                        folder.resolve("t.csv"),
                        "--servers",
                        folder.resolve("s.csv"),
                        "--no-compare",
                        "--engine",
                        "direct",
                        "--out",
                        folder.resolve("direct"))
                .endsWith(0);
        assertThat(Files.readString(folder.resolve("out/decisions.jsonl")).replace(CLUSTER, "replay"))
                .isEqualTo(Files.readString(folder.resolve("direct/decisions.jsonl")));
    }

    @Test
    void aPageThatStartsADayLaterStillHasItsServersAndItsSavings() throws Exception {
        StatusCache cache = new StatusCache();
        AutoCloseable following = cache.follow(up.connection(), Instant.now().plus(Duration.ofDays(1)));
        try (following) {
            await().atMost(Program.PATIENCE).untilAsserted(() -> {
                assertThat(cache.cluster(CLUSTER).map(ClusterView::servers).orElse(List.of()))
                        .hasSize(4);
                assertAgrees(JsonWriter.tree(
                                ClusterPicture.totals(cache.cluster(CLUSTER).orElseThrow()))
                        .at("/months/0/figures"));
            });
        }
    }
}
