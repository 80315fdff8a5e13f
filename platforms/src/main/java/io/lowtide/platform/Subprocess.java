package io.lowtide.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs programs without waiting for them. Their output goes to files, so that one can outlive the agent. */
public final class Subprocess {
    private static final int MOST_OUTPUT_BYTES = 1 << 20;

    private Subprocess() {}

    /**
     * How a program ended.
     *
     * @param failure why it did not succeed, without any of its output, or null if it did
     */
    public record Ended(
            boolean started, boolean timedOut, @Nullable String failure, String output, String errors) {

        public Optional<String> lastErrorLine() {
            return errors.strip().lines().reduce((earlier, later) -> later);
        }
    }

    /** At the time limit the program is ended, with all that it started. The variables are added to its environment. */
    public static CompletableFuture<Ended> start(List<String> command, Map<String, String> variables, Duration limit) {
        String program = command.get(0);
        List<Path> files = new ArrayList<>();
        Process process;
        try {
            files.add(Files.createTempFile("lowtide-", ".out"));
            files.add(Files.createTempFile("lowtide-", ".err"));
            ProcessBuilder builder = new ProcessBuilder(command)
                    .redirectOutput(files.get(0).toFile())
                    .redirectError(files.get(1).toFile());
            builder.environment().putAll(variables);
            process = builder.start();
            process.getOutputStream().close();
        } catch (IOException e) {
            files.forEach(Subprocess::readAndDelete);
            return CompletableFuture.completedFuture(
                    new Ended(false, false, program + " could not be started", "", ""));
        }
        return process.onExit()
                .orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS)
                .handle((ended, timedOut) -> {
                    if (timedOut != null) {
                        List<ProcessHandle> children = process.descendants().toList();
                        process.destroyForcibly();
                        children.forEach(ProcessHandle::destroyForcibly);
                    }
                    String failure = timedOut != null
                            ? program + " was stopped after " + limit.toSeconds() + " s"
                            : process.exitValue() == 0 ? null : program + " ended with status " + process.exitValue();
                    Optional<String> output = readAndDelete(files.get(0));
                    String errors = readAndDelete(files.get(1)).orElse("");
                    return new Ended(
                            true,
                            timedOut != null,
                            failure == null && output.isEmpty()
                                    ? "the output of " + program + " could not be read"
                                    : failure,
                            output.orElse(""),
                            errors);
                });
    }

    /** The end of the file, if it is long. */
    private static Optional<String> readAndDelete(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            in.skipNBytes(Math.max(0, Files.size(file) - MOST_OUTPUT_BYTES));
            String text = new String(in.readNBytes(MOST_OUTPUT_BYTES), UTF_8);
            Files.delete(file);
            return Optional.of(text);
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
