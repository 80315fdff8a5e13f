package io.lowtide.cli.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.config.text.InputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A day's replay as a process of its own, from its start to its end. */
public final class ReplayBench {
    private ReplayBench() {}

    public static void measure(Class<?> main, List<String> replayArguments, Map<String, Double> figures)
            throws IOException, InterruptedException {
        Path out = Files.createTempDirectory("lowtide-bench");
        try {
            for (String engine : List.of("direct", "kafka")) {
                List<String> command = new ArrayList<>(program(main));
                command.addAll(
                        replayArguments.isEmpty()
                                ? List.of("demo", "--synthetic-apps", "1052")
                                : Stream.concat(Stream.of("replay"), replayArguments.stream())
                                        .toList());
                command.addAll(List.of("--no-compare", "--engine", engine, "--out", out.toString()));
                long start = System.nanoTime();
                Process process =
                        new ProcessBuilder(command).redirectErrorStream(true).start();
                String output = new String(process.getInputStream().readAllBytes(), UTF_8);
                if (process.waitFor() != 0) {
                    throw new InputException("the day's replay failed", output);
                }
                figures.put("day_" + engine + "_s", (double) (System.nanoTime() - start) / 1e9);
            }
        } finally {
            org.apache.kafka.common.utils.Utils.delete(out.toFile());
        }
    }

    /** Starts Lowtide through the launcher if this process was, since the launcher tunes Java for a replay. */
    private static List<String> program(Class<?> main) {
        String launcher = System.getProperty("lowtide.launcher");
        return launcher != null
                ? List.of(launcher)
                : List.of(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        main.getName());
    }
}
