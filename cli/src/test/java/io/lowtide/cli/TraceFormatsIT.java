package io.lowtide.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.dhatim.fastexcel.Workbook;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each format that the manual lists, in each wrapping, through the real command. Each holds one application at 20%. */
class TraceFormatsIT {
    private static final String ARCHIVE_HEADER =
            "Timestamp [ms];CPU cores;CPU capacity provisioned [MHZ];CPU usage [MHZ];CPU usage [%];Memory capacity provisioned [KB]";
    private static final Map<String, Map<String, String>> FILES = Map.of(
            "planetlab", Map.of("vm", "10\n30\n"),
            "google", Map.of("vm", "10 5\n30 5\n"),
            "bitbrains",
                    Map.of(
                            "1.csv",
                            ARCHIVE_HEADER + "\n1375308000;1;1000;100;10;1048576\n1375308300;1;1000;300;30;1048576\n"),
            "materna",
                    Map.of(
                            "1.csv",
                            ARCHIVE_HEADER.replace(" [ms]", "")
                                    + ";Memory usage [%]\n20.11.2015 00:00:00;1;0;100;10;1048576;5\n20.11.2015 00:05:00;1;0;300;30;1048576;5\n"),
            "azure",
                    Map.of(
                            "vmtable.csv",
                            "vm,s,d,0,600,90,20,80,Unknown,1,2\n",
                            "vm_cpu_readings-file-1-of-1.csv",
                            "0,vm,1,99,10\n300,vm,1,99,30\n"),
            "prometheus",
                    Map.of(
                            "range.json",
                            "{\"data\":{\"resultType\":\"matrix\",\"result\":[{\"metric\":{\"domain\":\"vm\"},\"values\":[[0,\"10\"],[300,\"30\"]]}]}}"),
            "jsonl",
                    Map.of(
                            "t.jsonl",
                            "{\"time\":0,\"app\":\"vm\",\"cpu_percent\":10}\n{\"time\":300,\"app\":\"vm\",\"cpu_percent\":30}\n"),
            "sacct",
                    Map.of(
                            "jobs.txt",
                            "JobID|Start|End|AllocCPUS|TotalCPU\n1|2026-03-20T09:00:00|2026-03-20T09:10:00|1|02:00\n"),
            "csv", Map.of("t.csv", "time,app,cpu_percent\n0,vm,10\n300,vm,30\n"));

    @TempDir
    Path folder;

    static Stream<String> documentedFormats() throws IOException {
        String manual = Files.readString(Program.ROOT.resolve("docs/traces.md"));
        String table = manual.substring(manual.indexOf("| Format |")).split("\n\n")[0];
        return table.lines()
                .flatMap(row -> Pattern.compile("`(\\w+)`")
                        .matcher(row.split("\\|")[1])
                        .results()
                        .map(name -> name.group(1)));
    }

    @ParameterizedTest
    @MethodSource("documentedFormats")
    void aFormatReadsPlainGzippedAndZipped(String format) throws IOException {
        Path plain = Files.createDirectory(folder.resolve("plain"));
        Path gzipped = Files.createDirectory(folder.resolve("gzipped"));
        Map<String, String> files = FILES.get(format);
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(folder.resolve("trace.zip")))) {
            for (Map.Entry<String, String> file : files.entrySet()) {
                byte[] bytes = file.getValue().getBytes(UTF_8);
                Files.write(plain.resolve(file.getKey()), bytes);
                zip.putNextEntry(new ZipEntry("day/" + file.getKey()));
                zip.write(bytes);
                try (OutputStream out =
                        new GZIPOutputStream(Files.newOutputStream(gzipped.resolve(file.getKey() + ".gz")))) {
                    out.write(bytes);
                }
            }
        }
        Path gzip = files.size() > 1
                ? gzipped
                : gzipped.resolve(files.keySet().iterator().next() + ".gz");
        for (Path trace : List.of(plain, gzip)) {
            assertUnderstood(
                    new ObjectMapper()
                            .readTree(Call.lowtide("inspect", trace).endsWith(0).out()),
                    format);
        }
        Call.lowtide(replay("trace.zip")).endsWith(0);
        assertUnderstood(replayedTrace(), format);
    }

    @Test
    void aWorkbookReads() throws IOException {
        try (OutputStream out = Files.newOutputStream(folder.resolve("trace.xlsx"));
                Workbook book = new Workbook(out, "test", "1.0")) {
            Sheets.add(book, "Sheet1", FILES.get("csv").get("t.csv").lines().toList());
        }
        // The XML parser is found by a service file, which the packaging must keep.
        Jar.lowtide(folder, replay("trace.xlsx")).endsWith(0);
        assertUnderstood(replayedTrace(), "csv");
    }

    private List<String> replay(String trace) {
        return Program.words(
                "replay", folder.resolve(trace), "--engine", "direct", "--no-compare", "--out", folder.resolve("out"));
    }

    private JsonNode replayedTrace() throws IOException {
        return new ObjectMapper()
                .readTree(folder.resolve("out/summary.json").toFile())
                .path("trace");
    }

    private static void assertUnderstood(JsonNode json, String format) {
        assertThat(Stream.of("format", "apps", "interval_s", "mean_cpu_percent")
                        .map(key -> json.path(key).asText()))
                .containsExactly(format, "1", "300", "20.0");
    }
}
