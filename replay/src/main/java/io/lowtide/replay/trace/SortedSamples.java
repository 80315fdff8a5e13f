package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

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
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** Samples in the order of their times. What does not fit in memory is sorted in runs in a temporary file. */
final class SortedSamples implements AutoCloseable {
    private static final int SAMPLE_BYTES = 44;
    private static final int BUFFER_BYTES = 512 * SAMPLE_BYTES;
    private static final Comparator<Sample> BY_TIME = (one, other) -> Long.compare(one.timeMs, other.timeMs);

    private final int runLength;
    private List<Sample> latest = new ArrayList<>();

    /** A full run is sorted and written while the next is read. */
    private CompletableFuture<Void> writing = CompletableFuture.completedFuture(null);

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
        latest = new ArrayList<>();
        runs++;
        writing = CompletableFuture.runAsync(() -> {
            try {
                writeSorted(run, to);
            } catch (IOException e) {
                throw cannotWrite(e);
            }
        });
    }

    private static UncheckedIOException cannotWrite(IOException cause) {
        return new UncheckedIOException("cannot write a temporary file for the trace", cause);
    }

    private void awaitWriting() {
        try {
            writing.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw (RuntimeException) requireNonNull(e.getCause());
        }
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
                Utils.writeFully(to, buffer.flip());
                buffer.clear();
            }
        }
        Utils.writeFully(to, buffer.flip());
    }

    /** To be called after the last sample. */
    void seal() {
        latest.sort(BY_TIME);
        awaitWriting();
    }

    /** Samples of the same time come in the order in which they were added. Several readers may run at once. */
    Iterator<Sample> read() {
        return runs == 0 ? latest.iterator() : new Merge();
    }

    /** A run's next sample, and those that follow it. */
    private record Head(Sample sample, int run, Iterator<Sample> rest) {}

    private final class Merge implements Iterator<Sample> {
        private final Queue<Head> heads =
                new PriorityQueue<>(Comparator.comparing(Head::sample, BY_TIME).thenComparingInt(Head::run));

        /** It is kept out of the queue while its samples have the same time, since it would be first again. */
        private @Nullable Head first;

        Merge() {
            for (int run = 0; run <= runs; run++) {
                advance(run, run == runs ? latest.iterator() : new Run(run));
            }
        }

        private void advance(int run, Iterator<Sample> rest) {
            if (rest.hasNext()) {
                heads.add(new Head(rest.next(), run, rest));
            }
        }

        @Override
        public boolean hasNext() {
            return first != null || !heads.isEmpty();
        }

        @Override
        public Sample next() {
            Head head = first == null ? heads.remove() : first;
            first = head.rest().hasNext() ? new Head(head.rest().next(), head.run(), head.rest()) : null;
            if (first != null && first.sample().timeMs() != head.sample().timeMs()) {
                heads.add(first);
                first = null;
            }
            return head.sample();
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
                    Utils.readFullyOrFail(requireNonNull(file), buffer, position, "samples");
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
