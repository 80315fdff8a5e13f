package io.lowtide.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.avro.Decision;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** The decisions that a {@link ClusterExecutor} has handed out, in a file with a line for each. A line is on disk before its decision starts. */
final class StartedDecisions implements AutoCloseable {
    private static final Pattern LINE = Pattern.compile("(\\d{1,18}) \\d{1,18}\\.");

    private final FileChannel file;
    private final Set<String> earlier = new HashSet<>();
    private final Set<String> own = new HashSet<>();

    /** The file is emptied if all its decisions were made before the horizon. */
    StartedDecisions(Path path, long horizonMs) throws IOException {
        file = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
        try {
            lock(path);
            List<String> lines = new String(Channels.newInputStream(file).readAllBytes(), UTF_8)
                    .lines()
                    .toList();
            // A crash can cut a line short, and its decision has then not started.
            if (!lines.stream().allMatch(line -> line.matches("[\\d .\\x00]*"))) {
                throw new IOException(path + " is not an executor's journal");
            }
            lines.stream()
                    .map(LINE::matcher)
                    .filter(line -> line.matches() && Long.parseLong(line.group(1)) >= horizonMs)
                    .forEach(line -> earlier.add(line.group()));
            if (earlier.isEmpty()) {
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
    private static String line(Decision decision) {
        return decision.getTimeMs() + " " + decision.getSequence() + ".";
    }

    boolean contains(Decision decision) {
        return own.contains(line(decision)) || isFromEarlierRun(decision);
    }

    boolean isFromEarlierRun(Decision decision) {
        return earlier.contains(line(decision));
    }

    void add(Decision decision) throws IOException {
        Channels.newOutputStream(file).write(("\n" + line(decision)).getBytes(UTF_8));
        file.force(true);
        own.add(line(decision));
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
