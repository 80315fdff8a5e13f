package io.lowtide.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.avro.Decision;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The decisions that a {@link ClusterExecutor} has handed out. Its file has a line for each, which is on disk before the
 * decision starts, and another once its outcome has been sent. Thread-safe.
 */
final class StartedDecisions implements AutoCloseable {
    private static final Pattern LINE = Pattern.compile("(\\d{1,18}) \\d{1,18} (started|answered)");

    private final FileChannel file;
    private final Set<String> lines = new HashSet<>();

    /** The ids of those that this run has handed out. */
    private final Set<String> own = new HashSet<>();

    /** The file is emptied if all its decisions were made before the horizon. */
    StartedDecisions(Path path, long horizonMs) throws IOException {
        file = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
        try {
            lock(path);
            List<String> stored = new String(Channels.newInputStream(file).readAllBytes(), UTF_8)
                    .lines()
                    .toList();
            // A crash can cut a line short, or leave zeros. Such a line counts for nothing.
            if (!stored.stream().allMatch(line -> line.matches("(\\d+( \\d*( [a-z]*)?)?)?\\x00*"))) {
                throw new IOException(path + " is not an executor's journal");
            }
            stored.stream()
                    .map(LINE::matcher)
                    .filter(line -> line.lookingAt() && Long.parseLong(line.group(1)) >= horizonMs)
                    .forEach(line -> lines.add(line.group()));
            if (lines.isEmpty()) {
                file.truncate(0);
            }
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    private void lock(Path path) throws IOException {
        try {
            if (file.tryLock() != null) {
                return;
            }
        } catch (OverlappingFileLockException e) {
            throw new IOException("another executor of this process is using " + path, e);
        }
        throw new IOException("another executor is using " + path);
    }

    /** Sequence numbers start anew in a cluster that has been forgotten, so the time is part of it. */
    private static String line(Decision decision, String state) {
        return decision.getTimeMs() + " " + decision.getSequence() + " " + state;
    }

    synchronized boolean contains(Decision decision) {
        return lines.contains(line(decision, "started"));
    }

    /** Whether an earlier run handed it out, and sent no outcome. */
    synchronized boolean wasInterrupted(Decision decision) {
        return contains(decision) && !lines.contains(line(decision, "answered")) && !own.contains(decision.getId());
    }

    synchronized void add(Decision decision) throws IOException {
        append(line(decision, "started"));
        file.force(true);
        own.add(decision.getId());
    }

    /** If this line is lost, the next run sends a second outcome, which the leader ignores. */
    synchronized void noteOutcome(Decision decision) {
        try {
            append(line(decision, "answered"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void append(String line) throws IOException {
        Channels.newOutputStream(file).write(("\n" + line).getBytes(UTF_8));
        lines.add(line);
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
