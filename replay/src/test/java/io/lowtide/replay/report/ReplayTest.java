package io.lowtide.replay.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Incident;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.trace.Trace;
import io.lowtide.replay.trace.TraceFiles;
import io.lowtide.replay.trace.TraceOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplayTest {
    private static final Replay.Context CONTEXT =
            new Replay.Context("t", "lowtide", List.of(), new Rates(0.5, "EUR", 200));

    @TempDir
    Path folder;

    private JsonNode replay(Scenario scenario) {
        try (OutputFolder out = new OutputFolder(folder.resolve("out"))) {
            return Replay.run(
                    scenario, Engines.DIRECT, out, CONTEXT, null, new Replay.Extras(false, false), share -> {});
        }
    }

    private Scenario scenario(String csv) throws IOException {
        Trace trace =
                TraceFiles.read(Files.writeString(folder.resolve("t.csv"), csv), TraceOptions.DEFAULT, note -> {});
        List<ServerProfile> servers = Stream.of("a", "b")
                .map(id -> new ServerProfile(
                        id,
                        1000.0,
                        null,
                        List.of(100.0, 200.0),
                        10.0,
                        0L,
                        null,
                        List.of(),
                        List.of(),
                        false,
                        false,
                        false))
                .toList();
        return new Scenario(servers, trace.workload(List.of()), Defaults.settings());
    }

    private static String hourly(IntFunction<String> rows, int hours) {
        return "time,app,cpu_mhz,size_mhz,memory_mib,server\n"
                + IntStream.range(0, hours)
                        .mapToObj(hour -> rows.apply(hour * 3600))
                        .collect(Collectors.joining());
    }

    @Test
    void theAccountMatchesOneWorkedByHand() throws IOException {
        JsonNode summary = replay(scenario(hourly(
                time -> time + ",x,100,200,2250,a\n" + time + ",y," + (time < 10_800 ? 400 : 1100) + ",500,100,b\n",
                4)));
        assertThat(folder.resolve("out/timeline.csv"))
                .hasContent(
                        "time_s,event,server,app\n0,on,a,\n0,start,a,x\n0,on,b,\n0,start,b,y\n3600,migrate,b,x\n3636,arrive,b,x\n3660,off,a,\n");
        // a: 110 W for 3636 s, 100 W for 24 s, then 10 W. b: 140 W for 3636 s, 150 W until the last hour, then 200 W.
        double joules = 110 * 3636 + 100 * 24 + 10 * (14_400 - 3660) + 140 * 3636 + 150 * (10_800 - 3636) + 200 * 3600;
        assertThat(summary.path("energy_kwh").asDouble()).isCloseTo(joules / 3.6e6, within(1e-6));
        assertThat(summary.path("baseline").asText()).isEqualTo("recorded");
        assertThat(summary.path("baseline_kwh").asDouble()).isEqualTo(1.06);
        assertThat(summary.path("overload_percent").asDouble()).isCloseTo(100.0 * 3600 / (14_400 + 3660), within(1e-4));
        assertThat(summary.path("unserved_percent").asDouble()).isCloseTo(100.0 * 200 / 2700, within(1e-4));
        assertThat(summary.path("saved_co2_kg").asDouble()).isCloseTo((1.06 - joules / 3.6e6) * 0.2, within(1e-3));
    }

    @Test
    void noDecisionSeesASampleBeforeItsIntervalHasEnded() throws IOException {
        List<List<String>> runs = new ArrayList<>();
        for (int later : List.of(300, 950)) {
            replay(scenario(hourly(
                    time -> time + ",x,300,400,1,a\n" + time + ",y," + (time < 7200 ? 300 : later) + ",400,1,b\n", 5)));
            runs.add(Files.readAllLines(folder.resolve("out/decisions.jsonl")));
        }
        assertThat(runs.get(1)).startsWith(runs.get(0).toArray(String[]::new));
        assertThat(runs.get(1).get(runs.get(0).size())).contains("\"timeMs\":10800000");
    }

    @Test
    void namesStayTextInSpreadsheetsAndInTheReport() throws IOException {
        replay(scenario(
                hourly(time -> time + ",=1+1;=2,100,200,1,\n" + time + ",</script><b>/*@style*/,100,200,1,\n", 2)));
        assertThat(Files.readString(folder.resolve("out/timeline.csv"))).contains("0,start,a,\"'=1+1;=2\"");
        assertThat(Files.readString(folder.resolve("out/report.html")))
                .doesNotContain("</script><b>")
                .contains("\\u003c/script>\\u003cb>/*@style*/");
    }

    @Test
    void aRunThatFailsLeavesEarlierResultsWhole() throws IOException {
        Scenario scenario = scenario(hourly(time -> time + ",x,100,200,1,\n", 2));
        replay(scenario);
        String before = Files.readString(folder.resolve("out/timeline.csv"));
        try (OutputFolder out = new OutputFolder(folder.resolve("out"))) {
            assertThatThrownBy(() -> Replay.run(
                            scenario.with(PolicyName.NONE),
                            Engines.DIRECT,
                            out,
                            CONTEXT,
                            null,
                            new Replay.Extras(false, false),
                            share -> {
                                throw new IllegalStateException("stop");
                            }))
                    .hasMessage("stop");
        }
        assertThat(folder.resolve("out/timeline.csv")).hasContent(before);
        assertThat(folder.resolve("out").toFile().list()).hasSize(4);
    }

    /** x is promised 8 GiB and uses 1,000 MiB, and for the third of four hours 5,000, which is more than its server has. */
    @Test
    void memoryInUseIsReplayedAndOversizedApplicationsAreListed() throws IOException {
        Scenario scenario = scenario("time,app,cpu_mhz,memory_mib,memory_used_mib,server\n"
                + IntStream.range(0, 4)
                        .mapToObj(hour -> hour * 3600 + ",x,100,8192," + (hour == 2 ? 5000 : 1000) + ",a\n")
                        .collect(Collectors.joining()));
        scenario.servers().forEach(server -> server.setMemoryMib(4800.0));
        scenario.settings().setMemoryOvercommitRatio(2);
        scenario.settings().setSpareServers(1);
        JsonNode summary = replay(scenario);
        assertThat(summary.path("out_of_memory_minutes").asDouble()).isEqualTo(60);
        assertThat(summary.path("most_oversized").toString())
                .isEqualTo(
                        "[{\"app\":\"x\",\"memory_mib\":8192,\"peak_used_mib\":5000,\"enough_mib\":7168,\"freed_mib\":1024}]");
        assertThat(summary.path("unprotected_apps").toString()).isEqualTo("[\"x\"]");
    }

    @ParameterizedTest
    @CsvSource({
        "memory_used_gib, 2, 2048, 2048",
        "memory_percent, 25, 1024, 256",
        "memory_mib, 300, 300, NaN",
        "memory, 50%, 1024, 512"
    })
    void aColumnOfMemoryGivesItsSizeItsUseOrBoth(String column, String cell, double sizeMib, double usedMib)
            throws IOException {
        Workload workload = scenario("time,app,cpu_mhz," + column + "\n0,x,100," + cell + "\n300,x,100," + cell + "\n")
                .workload();
        assertThat(List.of(
                        workload.apps().get(0).memoryMib(),
                        workload.frames().get().memoryUsedMib(0)))
                .containsExactly(sizeMib, usedMib);
    }

    @ParameterizedTest
    @CsvSource({"mem_used_gib, 2, 2048", "mem_used_mib, -1, NaN", "mem_used_mib, oops, NaN", "memory_usage, 85, NaN"})
    void besideASizeOnlyAFigureWithAUnitIsMemoryInUse(String column, String cell, double usedMib) throws IOException {
        Workload workload = scenario("time,app,cpu_mhz,memory_mib," + column + "\n0,x,100,4096," + cell
                        + "\n300,x,100,4096," + cell + "\n")
                .workload();
        assertThat(List.of(
                        workload.apps().get(0).memoryMib(),
                        workload.frames().get().memoryUsedMib(0)))
                .containsExactly(4096.0, usedMib);
    }

    @ParameterizedTest
    @CsvSource({"a, The baseline loses no server", "'', The baseline loses the same servers"})
    void aReportSaysWhetherItsBaselineLosesAServerToo(String server, String sentence) throws IOException {
        Scenario scenario = scenario(hourly(time -> time + ",x,100,200,1," + server + "\n", 4))
                .with(List.of(new Incident(Incident.Kind.LOSS, "a", 7_200_000)));
        assertThat(replay(scenario).path("assumed").toString())
                .contains(sentence)
                .containsOnlyOnce("The baseline loses");
    }

    @Test
    void aSummaryNamesItsBaselineItsSpanAndItsRates() throws IOException {
        assertThat(replay(scenario(hourly(time -> time + ",x,100,200,1,a\n" + time + ",y,100,200,1,b\n", 4)))
                        .path("basis")
                        .asText())
                .isEqualTo("Against what really ran, over 4 hours, at 0.5 EUR and 200 g CO2 a kWh.");
    }
}
