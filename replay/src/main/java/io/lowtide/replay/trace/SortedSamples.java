package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Samples in the order of their times. What does not fit in memory is sorted in runs in a temporary file. */
final class SortedSamples implements AutoCloseable {
    private static final int SAMPLE_BYTES = 44;
    private static final int BUFFER_BYTES = 512 * SAMPLE_BYTES;
    private static final Comparator<Sample> BY_TIME = (one, other) -> Long.compare(one.timeMs, other.timeMs);

    private final int runLength;
    private List<Sample> latest = new ArrayList<>();
    private CompletableFuture<?> writing = CompletableFuture.completedFuture(null);
    private @Nullable FileChannel file;
    private int runs;

    /** A figure that the trace does not give is NaN, and a server -1. The last two are its memory in use. The variant is one of {@link Variants}. */
    record Sample(
            long timeMs,
            int series,
            int server,
            int variant,
            double percent,
            double mhz,
            float usedMib,
            float usedPercent) {}

    SortedSamples(int runLength) {
        this.runLength = runLength;
    }

    void add(Sample sample) {
        latest.add(sample);
        if (latest.size() == runLength) {
            try {
                spill();
            } catch (IOException e) {
                throw cannotWrite(e);
            }
        }
    }

    private void spill() throws IOException {
        if (file == null) {
            file = FileChannel.open(
                    Files.createTempFile("lowtide-trace", null),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        }
        awaitWriting();
        List<Sample> run = latest;
        FileChannel to = file;
        // A run is sorted and written on another core while the next is read.
        writing = CompletableFuture.runAsync(() -> {
            try {
                writeSorted(run, to);
            } catch (IOException e) {
                throw new CompletionException(e);
            }
        });
        latest = new ArrayList<>();
        runs++;
    }

    private void awaitWriting() {
        try {
            writing.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof IOException cause ? cannotWrite(cause) : e;
        }
    }

    private static UncheckedIOException cannotWrite(IOException cause) {
        return new UncheckedIOException("cannot write a temporary file for the trace", cause);
    }

    private static void writeSorted(List<Sample> run, FileChannel to) throws IOException {
        run.sort(BY_TIME);
        ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
        for (Sample sample : run) {
            buffer.putLong(sample.timeMs())
                    .putInt(sample.series())
                    .putInt(sample.server())
                    .putInt(sample.variant())
                    .putDouble(sample.percent())
                    .putDouble(sample.mhz())
                    .putFloat(sample.usedMib())
                    .putFloat(sample.usedPercent());
            if (!buffer.hasRemaining()) {
                write(buffer, to);
            }
        }
        write(buffer, to);
    }

    private static void write(ByteBuffer buffer, FileChannel to) throws IOException {
        buffer.flip();
        while (buffer.hasRemaining()) {
            to.write(buffer);
        }
        buffer.clear();
    }

    /** To be called after the last sample. */
    void seal() {
        latest.sort(BY_TIME);
        awaitWriting();
    }

    /** Samples of the same time come in the order in which they were added. Several readers may run at once. */
    Iterator<Sample> read() {
        if (runs == 0) {
            return latest.iterator();
        }
        return new Merge();
    }

    /** Takes from one run for as long as that comes first. In most traces that is many samples, so the queue is seldom touched. */
    private final class Merge implements Iterator<Sample> {
        private final Queue<Head> waiting = new PriorityQueue<>();
        private @Nullable Head first;

        Merge() {
            for (int run = 0; run <= runs; run++) {
                Iterator<Sample> rest = run == runs ? latest.iterator() : new Run(run);
                if (rest.hasNext()) {
                    waiting.add(new Head(run, rest));
                }
            }
            first = waiting.poll();
        }

        @Override
        public boolean hasNext() {
            return first != null;
        }

        @Override
        public Sample next() {
            Head head = requireNonNull(first);
            Sample sample = head.sample;
            if (!head.rest.hasNext()) {
                first = waiting.poll();
                return sample;
            }
            head.sample = head.rest.next();
            Head second = waiting.peek();
            if (second != null && second.compareTo(head) < 0) {
                first = waiting.poll();
                waiting.add(head);
            }
            return sample;
        }
    }

    private static final class Head implements Comparable<Head> {
        final int run;
        final Iterator<Sample> rest;
        Sample sample;

        Head(int run, Iterator<Sample> rest) {
            this.run = run;
            this.rest = rest;
            sample = rest.next();
        }

        @Override
        public int compareTo(Head other) {
            int byTime = Long.compare(sample.timeMs, other.sample.timeMs);
            return byTime != 0 ? byTime : Integer.compare(run, other.run);
        }
    }

    @Override
    public void close() {
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private final class Run implements Iterator<Sample> {
        private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES).flip();
        private final long end;
        private long position;

        Run(int number) {
            position = (long) number * runLength * SAMPLE_BYTES;
            end = position + (long) runLength * SAMPLE_BYTES;
        }

        @Override
        public boolean hasNext() {
            return buffer.hasRemaining() || position < end;
        }

        @Override
        public Sample next() {
            if (!buffer.hasRemaining()) {
                buffer.clear().limit((int) Math.min(BUFFER_BYTES, end - position));
                try {
                    while (buffer.hasRemaining()) {
                        if (requireNonNull(file).read(buffer, position + buffer.position()) < 0) {
                            throw new EOFException();
                        }
                    }
                } catch (IOException e) {
                    throw new UncheckedIOException("cannot read the trace's temporary file", e);
                }
                position += buffer.flip().limit();
            }
            return new Sample(
                    buffer.getLong(),
                    buffer.getInt(),
                    buffer.getInt(),
                    buffer.getInt(),
                    buffer.getDouble(),
                    buffer.getDouble(),
                    buffer.getFloat(),
                    buffer.getFloat());
        }
    }
}
