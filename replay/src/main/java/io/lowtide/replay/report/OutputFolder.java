package io.lowtide.replay.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.config.text.InputException;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** A folder of results. New files take the place of the earlier ones only when all of them are complete.
 * Results of an earlier run that this one does not write are then deleted, since they would be taken for its own.
 */
public final class OutputFolder implements AutoCloseable {
    /** By name, how each file that a run may write begins. One that begins otherwise is the user's own. */
    private static final Map<String, Pattern> RESULTS = Map.of(
            "report.html", Pattern.compile("(?s).*<title>Lowtide report</title>"),
            "summary.json", Pattern.compile("(?s)\\{\\s*\"(policy\".*\"baseline_kwh|snapshot)\""),
            "timeline.csv", Pattern.compile("time_s,event,server,app\\R"),
            "decisions.jsonl", Pattern.compile("\\z|\\{\"id\":\"replay-"),
            "demand.csv", Pattern.compile("clusterId,timeMs,appId,"));

    private final Path folder;
    private final Path staging;
    private final Map<String, Writer> writers = new LinkedHashMap<>();

    public OutputFolder(Path folder) {
        this.folder = folder;
        staging = InputException.using(
                folder, () -> Files.createTempDirectory(Files.createDirectories(folder), ".unfinished-"));
    }

    /** The folder closes the writer. */
    public Writer open(String name) {
        if (Files.isDirectory(folder.resolve(name))) {
            throw new InputException(folder.resolve(name).toString(), "a folder is in the way");
        }
        try {
            // Deleted in the reverse order, if the run is interrupted.
            staging.toFile().deleteOnExit();
            staging.resolve(name).toFile().deleteOnExit();
            Writer writer =
                    new BufferedWriter(new OutputStreamWriter(Files.newOutputStream(staging.resolve(name)), UTF_8));
            writers.put(name, writer);
            return writer;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public void write(String name, String text) {
        line(open(name), text);
    }

    public static void line(Writer writer, String text) {
        try {
            writer.append(text).append('\n');
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public void commit() {
        try {
            for (Writer writer : writers.values()) {
                writer.close();
            }
            for (String name : writers.keySet()) {
                Files.move(staging.resolve(name), folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
            }
            for (Map.Entry<String, Pattern> result : RESULTS.entrySet()) {
                if (!writers.containsKey(result.getKey())
                        && begins(folder.resolve(result.getKey()), result.getValue())) {
                    Files.delete(folder.resolve(result.getKey()));
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static boolean begins(Path file, Pattern start) throws IOException {
        if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return start.matcher(new String(in.readNBytes(1024), UTF_8)).lookingAt();
        }
    }

    @Override
    public void close() {
        try {
            for (Map.Entry<String, Writer> file : writers.entrySet()) {
                file.getValue().close();
                Files.deleteIfExists(staging.resolve(file.getKey()));
            }
            Files.delete(staging);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
