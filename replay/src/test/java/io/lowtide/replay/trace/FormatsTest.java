package io.lowtide.replay.trace;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.event.Defaults;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import io.lowtide.replay.sim.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatsTest {
    private static final String GWA =
            "Timestamp [ms];\tCPU cores;\tCPU capacity provisioned [MHZ];\tCPU usage [MHZ];\tCPU usage [%];\tMemory capacity provisioned [KB]\n";

    /** The files of each format, and the line "format apps interval_s duration_s mean_cpu_percent peak_demand_mhz memory_mib". */
    static final Map<String, Map<String, String>> SAMPLES = new TreeMap<>(Map.of(
            "planetlab 2 300 900 20.0 1500.0 2048", Map.of("vm_a", "0\n10\n20\n", "vm_b", "20\n30\n40\n"),
            "google 1 300 600 15.25 500.0 2048", Map.of("vm_1", "10.5 25\n20 50\n"),
            "bitbrains 1 300 600 55.0 2100.0 4096",
                    Map.of(
                            "1.csv",
                            GWA
                                    + "1375308000;\t1;\t2000.0;\t100.0;\t5.0;\t4194304.0\n1375308301;\t1;\t2000.0;\t2100.0;\t105.0;\t4194304.0\n"),
            "materna 1 300 600 3.75 200.0 2048",
                    Map.of(
                            "01.csv",
                            "\"Timestamp\";\"CPU cores\";\"CPU capacity provisioned [MHZ]\";\"CPU usage [MHZ]\";\"CPU usage [%]\";\"Memory capacity provisioned [KB]\";\"Memory usage [%]\"\n"
                                    + "\"05.11.2015 00:00:00\";\"2\";\"0\";\"100\";\"2,5\";\"2097152\";\"1,5\"\n\"05.11.2015 00:05:00\";\"2\";\"0\";\"200\";\"5\";\"2097152\";\"1,5\"\n"),
            "azure 2 300 900 20.0 8000.0 73728",
                    Map.of(
                            "vmtable.csv",
                            "early,s,d,0,600,90,15,80,Interactive,1,2\nlate,s,d,300,900,90,10,80,Unknown,>24,>64\nafter,s,d,9000,9900,90,10,80,Unknown,2,4\n",
                            "vm_cpu_readings-file-1-of-1.csv",
                            "0,early,1,99,50\n300,early,1,99,20\n300,late,0,9,10\n600,late,0,9,0\n"),
            "prometheus 2 60 180 30.0 2000.0 2048",
                    Map.of(
                            "range.json",
                            "{\"status\":\"success\",\"data\":{\"resultType\":\"matrix\",\"result\":[{\"metric\":{\"domain\":\"a\",\"instance\":\"h:9177\"},\"values\":[[60,\"10\"],[120,\"NaN\"],[180,\"40\"]]},"
                                    + "{\"metric\":{\"domain\":\"b\"},\"values\":[[60,\"40\"],[120,\"40\"],[180,\"40\"]]}]}}"),
            "jsonl 1 10 20 30.0 2000.0 512",
                    Map.of(
                            "t.jsonl",
                            "{\"time\":0,\"app\":\"a\",\"cpu_mhz\":1000,\"size_mhz\":5000,\"memory_bytes\":536870912}\n{\"app\":\"a\",\"time\":10,\"cpu_mhz\":2000}\n"),
            "csv 2 300 600 20.0 1250.0 2048", Map.of("t.csv", "Time,a,b\n0,10,\n300,20,30\n")));

    @TempDir
    Path folder;

    static Stream<Arguments> samples() {
        return SAMPLES.entrySet().stream().map(sample -> Arguments.of(sample.getKey(), sample.getValue()));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("samples")
    void eachFormatIsRecognisedAndReplaysOnAFleetThatFits(String expected, Map<String, String> files)
            throws IOException {
        for (Map.Entry<String, String> file : files.entrySet()) {
            Files.writeString(folder.resolve(file.getKey()), file.getValue());
        }
        try (Trace trace = TraceFiles.read(folder, TraceOptions.DEFAULT, note -> {})) {
            Workload workload = trace.workload(List.of());
            JsonNode json = trace.describe(workload);
            assertThat(Stream.of(
                                    "format",
                                    "apps",
                                    "interval_s",
                                    "duration_s",
                                    "mean_cpu_percent",
                                    "peak_demand_mhz",
                                    "memory_mib")
                            .map(key -> json.path(key).asText())
                            .collect(Collectors.joining(" ")))
                    .isEqualTo(expected);
            assertThat(Simulation.run(
                                    new Scenario(
                                            AssumedServers.fitting(workload, note -> {}),
                                            workload,
                                            Defaults.settings(),
                                            true),
                                    new DirectEngine(),
                                    ReplayListener.NONE)
                            .appsNeverStarted())
                    .isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 1000})
    void irregularRowsGoOnTheIntervalByOneRuleHoweverTheyAreSpooled(int runLength) throws IOException {
        Path file = Files.writeString(
                folder.resolve("t.csv"),
                "time,app,cpu_mhz\n1200,a,50\n0,a,10\n310,a,20\n600,a,30\n600,a,40\n300,b,1\n600,b,2\n900,b,3\n");
        try (Trace trace = TraceFiles.read(file, TraceOptions.DEFAULT, note -> {}, runLength)) {
            Workload workload = trace.workload(List.of());
            assertThat(Stream.generate(workload.frames())
                            .limit(workload.intervals())
                            .map(frame -> frame.demandMhz(0) + " " + frame.demandMhz(1)))
                    .containsExactly("10.0 NaN", "20.0 1.0", "35.0 2.0", "35.0 3.0", "50.0 NaN");
            assertThat(trace.describe(workload).path("adjusted"))
                    .hasToString("{\"moved_to_interval\":1,\"averaged\":1,\"gaps_filled\":1}");
        }
    }
}
