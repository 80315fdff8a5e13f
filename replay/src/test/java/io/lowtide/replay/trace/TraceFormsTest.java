package io.lowtide.replay.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Times;
import io.lowtide.replay.sim.Workload;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every way of saving one small trace reads as the clean file does. */
class TraceFormsTest {
    private static final String CLEAN = """
        time,app,cpu_percent
        1773482400,café,10.5
        1773482400,db,20
        1773482700,café,30.5
        1773482700,db,39
        """;

    @TempDir
    Path folder;

    static JsonNode inspect(Path path, TraceOptions options) {
        try (Trace trace = TraceFiles.read(path, options, note -> {})) {
            Workload workload = trace.workload(List.of());
            ObjectNode json = trace.describe(workload).put("start", workload.startMs());
            workload.apps().forEach(json.putArray("specs")::addPOJO);
            return json;
        }
    }

    private static String times(String first, String second) {
        return CLEAN.replace("1773482400", first).replace("1773482700", second);
    }

    static Stream<Arguments> spellings() {
        Map<String, String> texts = new LinkedHashMap<>();
        texts.put("byte-order mark", "\ufeff" + CLEAN);
        texts.put("CRLF", CLEAN.replace("\n", "\r\n"));
        texts.put("CR", CLEAN.replace("\n", "\r"));
        texts.put("semicolons", CLEAN.replace(',', ';'));
        texts.put("tabs", CLEAN.replace(',', '\t'));
        texts.put("commas with tabs after them", CLEAN.replace(",", ",\t"));
        texts.put("a declared separator", "sep=;\n" + CLEAN.replace(',', ';'));
        texts.put("decimal commas", CLEAN.replace(',', ';').replace('.', ','));
        texts.put("quoted decimal commas", CLEAN.replaceAll("(\\d+)\\.5", "\"$1,5\""));
        texts.put("quotes and spaces", CLEAN.replaceAll("[^,\n]+", " \"$0\" "));
        texts.put("percent signs", CLEAN.replace("_percent", "").replaceAll("(\\d)\n", "$1 %\n"));
        texts.put(
                "headers as people write them",
                CLEAN.replace("time,app,cpu_percent", " Timestamp ,VM Name,CPU Usage (%)"));
        texts.put("a title", "Usage, by application\nExported by ops\n\n" + CLEAN);
        texts.put("empty rows", CLEAN.replace("\n", "\n,,\n\n"));
        texts.put(
                "rows out of order",
                "time,app,cpu_percent\n"
                        + CLEAN.lines()
                                .skip(1)
                                .sorted(Comparator.reverseOrder())
                                .collect(Collectors.joining("\n")));
        texts.put("epoch milliseconds", times("1773482400000", "1773482700000"));
        texts.put("ISO", times("2026-03-14T10:00:00Z", "2026-03-14T11:05:00.000+01:00"));
        texts.put("ISO without a zone", times("2026-03-14 10:00", "2026-03-14 10:05:00"));
        texts.put("day first with dots", times("14.03.2026 10:00:00", "14.03.2026 10:05:00"));
        texts.put("day first with slashes", times("14/03/2026 10:00", "14/03/2026 10:05"));
        texts.put("month first", times("3/14/26 10:00 AM", "3/14/26 10:05 AM"));
        texts.put(
                "fractions",
                "time,app,cpu_fraction\n1773482400,café,0.105\n1773482400,db,0.2\n1773482700,café,0.305\n1773482700,db,0.39\n");
        texts.put("wide", "\"Time\",\"db\",\"café\"\n2026-03-14 10:00:00,20%,10.5%\n2026-03-14 10:05:00,39%,30.5%\n");
        return Stream.concat(
                texts.entrySet().stream()
                        .map(text -> Arguments.of(text.getKey(), text.getValue().getBytes(UTF_8))),
                Stream.of("UTF-16", "x-UTF-16LE-BOM", "UTF-16LE", "UTF-16BE", "windows-1252")
                        .map(charset -> Arguments.of(charset, CLEAN.getBytes(Charset.forName(charset)))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("spellings")
    void aSpellingReadsAsTheCleanFile(String name, byte[] bytes) throws IOException {
        assertReadsClean(Files.write(folder.resolve("other.csv"), bytes));
    }

    private void assertReadsClean(Path path) throws IOException {
        JsonNode clean = inspect(Files.writeString(folder.resolve("clean.csv"), CLEAN), TraceOptions.DEFAULT);
        assertThat(clean.path("mean_cpu_percent").asDouble()).isEqualTo(25);
        assertThat(inspect(path, TraceOptions.DEFAULT)).isEqualTo(clean);
    }

    @Test
    void archivesAndFoldersWithStrayFilesDoToo() throws IOException {
        Path inner = Files.createDirectory(folder.resolve("inner"));
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(inner.resolve("t.csv.gz")))) {
            out.write(CLEAN.getBytes(UTF_8));
        }
        Files.write(inner.resolve(".DS_Store"), new byte[] {0, 0, 0, 1});
        Files.writeString(inner.resolve("README"), "Usage of two VMs");
        Files.writeString(inner.resolve("notes.txt"), "Ask ops about db");
        Files.writeString(inner.resolve("servers.csv"), "server,cpu_mhz\na,1000\n");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(folder.resolve("t.zip")))) {
            zip.putNextEntry(new ZipEntry("__MACOSX/day/t.csv"));
            zip.putNextEntry(new ZipEntry("day/t.csv"));
            zip.write(CLEAN.getBytes(UTF_8));
        }
        assertReadsClean(inner.resolve("t.csv.gz"));
        assertReadsClean(inner);
        assertReadsClean(folder.resolve("t.zip"));
    }

    @Test
    void theMachinesLocaleAndZoneChangeNothing() throws IOException {
        Locale locale = Locale.getDefault();
        TimeZone zone = TimeZone.getDefault();
        try {
            Locale.setDefault(Locale.forLanguageTag("tr-TR"));
            TimeZone.setDefault(TimeZone.getTimeZone("Asia/Kolkata"));
            assertReadsClean(Files.writeString(
                    folder.resolve("t.csv"),
                    times("2026-03-14 10:00", "2026-03-14 10:05").replace("time,app", "TIME,APPLICATION")));
        } finally {
            Locale.setDefault(locale);
            TimeZone.setDefault(zone);
        }
    }

    @Test
    void whatIsAmbiguousNamesTheOptionThatSettlesIt() throws IOException {
        Path file = Files.writeString(folder.resolve("t.csv"), "time,app,cpu\n05/11/2015 00:00,a,0.5\n");
        assertThatThrownBy(() -> inspect(file, TraceOptions.DEFAULT))
                .hasMessageContainingAll("t.csv, line 2", "--date-order");
        assertThatThrownBy(() -> inspect(
                        file,
                        new TraceOptions(
                                null,
                                null,
                                Times.Order.DMY,
                                ZoneOffset.UTC,
                                Numbers.EITHER,
                                null,
                                2500,
                                TableHints.NONE)))
                .hasMessageContainingAll("t.csv, line 2", "--cpu-unit");
        JsonNode settled = inspect(
                file,
                new TraceOptions(
                        null,
                        CpuUnit.FRACTION,
                        Times.Order.DMY,
                        ZoneId.of("Europe/Berlin"),
                        Numbers.EITHER,
                        null,
                        2500,
                        TableHints.NONE));
        assertThat(settled.path("mean_cpu_percent").asDouble()).isEqualTo(50);
        assertThat(Instant.ofEpochMilli(settled.path("start").asLong())).hasToString("2015-11-04T23:00:00Z");
    }
}
