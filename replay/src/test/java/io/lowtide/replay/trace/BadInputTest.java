package io.lowtide.replay.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.InventoryReader;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class BadInputTest {
    private static final String HEADER = "time,app,cpu_percent\n0,a,5\n";

    @TempDir
    Path folder;

    static Stream<Arguments> traces() {
        return Stream.of(
                Arguments.of("", "line 1: the file is empty"),
                Arguments.of("hello\nworld\n", "line 1: the format is not recognised"),
                Arguments.of("1\n2\nx\n4\n", "line 3: the CPU percent is 'x', which is not a number"),
                Arguments.of(HEADER + "300,a,-2\n", "line 3: the CPU figure is '-2', which is negative"),
                Arguments.of(HEADER + "300,a,1e400\n", "line 3: the CPU figure is '1e400', which is too large"),
                Arguments.of(HEADER + "300,a,1,5\n", "line 3: the row has 4 cells"),
                Arguments.of(HEADER + "300,,1\n", "line 3: the application's name is empty"),
                Arguments.of(HEADER + "2026-02-30,a,1\n", "line 3: there is no such time"),
                Arguments.of(HEADER + "300,a,5\n600,a,5\n1773482400,a,5\n", "line 5: the trace runs from 1970"),
                Arguments.of("time,app,cpu_mhz\n0,a,\"1,234\"\n", "--decimal"),
                Arguments.of(
                        "time;app;cpu_percent;memory\n0;a;15;1.024\n",
                        "the memory is '1.024', in which the mark may group thousands"),
                Arguments.of("time,a\n46095.41667,5\n", "a spreadsheet's count of days"),
                Arguments.of("time,app,watts\n0,a,5\n", "none for its CPU"),
                Arguments.of("time,app,cpu\n", "it holds no samples"),
                Arguments.of("\0\0\1\2", "not a text file"),
                Arguments.of("time" + ",a".repeat(100_001) + "\n", "limit of 100000 columns"),
                Arguments.of("1\n2\n" + "3".repeat(17 << 20), "line 3: the line has over 16777216 characters"),
                Arguments.of(
                        "{\"time\":0,\"cpu\":5}\n{\"time\":" + "[".repeat(100),
                        "line 2: Document nesting depth (65) exceeds the maximum allowed (64"),
                Arguments.of(
                        "{\"status\":\"error\",\"errorType\":\"bad_data\",\"error\":\"parse error\"}",
                        "an error from Prometheus"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("traces")
    void aBadTraceNamesThePlaceAndTheCause(String text, String message) throws IOException {
        Path file = Files.writeString(folder.resolve("t.csv"), text);
        assertThatThrownBy(() -> TraceFormsTest.inspect(file, TraceOptions.DEFAULT))
                .isInstanceOf(InputException.class)
                .hasMessageStartingWith(file.toString())
                .hasMessageContaining(message);
    }

    @Test
    void anArchiveThatUnpacksToTooMuchIsRefused() throws IOException {
        Path file = folder.resolve("t.zip");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            zip.putNextEntry(new ZipEntry("vm"));
            zip.write("0\n".repeat(33 << 20).getBytes(UTF_8));
        }
        assertThatThrownBy(() -> TraceFormsTest.inspect(file, TraceOptions.DEFAULT))
                .hasMessageContaining("unpacks to over 64 MiB");
    }

    @Test
    void damagedFilesAreReadOrClearlyRefused() throws IOException {
        List<String> samples = Stream.concat(
                        FormatsTest.SAMPLES.values().stream().flatMap(files -> new TreeMap<>(files).values().stream()),
                        Stream.of(
                                "server,cpu_mhz,watts,bounds,frequency_steps\na,1000,1 2,0.1 0.2 0.7 0.8,600:0.5:0.5 900:1:1\n",
                                "app,cpu_mhz,pinned\na,10,true\n",
                                "policy: paper\napplications:\n  a: {pinned: true}\nconsolidationHours: [1:00-2:00]\n"))
                .toList();
        List<String> splinters = List.of(
                "\"",
                ",",
                ";",
                "\n",
                "\0",
                "-",
                "%",
                "1e308",
                "99999999999999999999",
                "NaN",
                "{",
                "[",
                "]",
                "}",
                ":",
                "\\",
                "ÿ",
                "0",
                "",
                "*a",
                "&a",
                "!!",
                "31/31/31",
                "\t",
                ".");
        InventoryReader inventory = new InventoryReader(Numbers.EITHER, note -> {});
        List<Consumer<Path>> readers = List.of(
                file -> TraceFormsTest.inspect(file, TraceOptions.DEFAULT),
                file -> inventory.servers(file, true),
                inventory::apps,
                SettingsFile::read);
        Random random = new Random(1);
        int refused = 0;
        for (int round = 0; round < Integer.getInteger("rounds", 2000); round++) {
            StringBuilder text = new StringBuilder(samples.get(round % samples.size()));
            for (int cuts = 1 + random.nextInt(3); cuts > 0 && !text.isEmpty(); cuts--) {
                int at = random.nextInt(text.length());
                text.replace(
                        at,
                        at + random.nextInt(random.nextInt(8) == 0 ? 60 : 3),
                        splinters.get(random.nextInt(splinters.size())));
            }
            Path file = Files.writeString(folder.resolve("t.csv"), text, StandardCharsets.ISO_8859_1);
            for (Consumer<Path> reader : readers) {
                try {
                    reader.accept(file);
                } catch (InputException e) {
                    assertThat(e.getMessage())
                            .as(text.toString())
                            .startsWith(file.toString())
                            .doesNotContain("Exception", "\n", "com.fasterxml");
                    refused++;
                } catch (RuntimeException e) {
                    throw new AssertionError(e + " for " + text, e);
                }
            }
        }
        assertThat(refused).isPositive();
    }
}
