package io.lowtide.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A process that a test starts, and ends by its id. */
public final class Program implements Output, AutoCloseable {
    public static final Duration PATIENCE = Duration.ofMinutes(3);

    /** The top of the checkout. Tests run in their module's folder. */
    public static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    private final Process process;
    private final Path out;
    private final Path err;

    public Program(Path folder, List<String> command) {
        try {
            out = Files.createTempFile("lowtide-test", ".out");
            err = Files.createTempFile("lowtide-test", ".err");
            out.toFile().deleteOnExit();
            err.toFile().deleteOnExit();
            process = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Lists among the arguments are spread. */
    public static List<String> words(Object... arguments) {
        return Arrays.stream(arguments)
                .flatMap(argument -> argument instanceof List<?> list ? list.stream() : Stream.of(argument))
                .map(String::valueOf)
                .toList();
    }

    /** Java, tuned for a short life. Its temporary files go into the folder, since a killed process cannot remove them. */
    public static List<String> javaCommand(Path folder) {
        return words(
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Djava.io.tmpdir=" + folder);
    }

    public static Program java(Path folder, Object... arguments) {
        return new Program(folder, words(javaCommand(folder), words(arguments)));
    }

    /** Runs a script, which must succeed. */
    public static void shell(Path folder, String script) {
        new Program(folder, List.of("sh", "-ec", script)).endsWith(0);
    }

    /** Writes all of its standard input. */
    public Program type(String input) throws IOException {
        try (OutputStream in = process.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        return this;
    }

    /** Writes one line to its standard input, which stays open. */
    public void typeLine(String line) throws IOException {
        process.getOutputStream().write((line + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    @Override
    public String out() {
        return read(out);
    }

    @Override
    public String err() {
        return read(err);
    }

    private static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Program awaitText(String text) {
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(!process.isAlive() || (out() + err()).contains(text))
                        .as("%s in %s%s", text, out(), err())
                        .isTrue());
        assertThat(out() + err()).contains(text);
        return this;
    }

    @Override
    public Program endsWith(int status) {
        assertThat(endWithin(PATIENCE))
                .as("that it ends, after %s%s", out(), err())
                .isTrue();
        assertThat(process.exitValue()).as("%s%s", out(), err()).isEqualTo(status);
        return this;
    }

    /** Returns whether it ended by itself. Otherwise it is killed. */
    private boolean endWithin(Duration patience) {
        try {
            return process.waitFor(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } finally {
            kill();
        }
    }

    /** The name is as kill takes it, such as STOP. */
    public void signal(String name) {
        shell(ROOT, "kill -" + name + " " + process.pid());
    }

    /** As kill -9. */
    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        process.destroy();
        endWithin(Duration.ofSeconds(30));
    }
}
