package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Row;
import java.time.Instant;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;

/** The intervals of a replay, which start at the trace's first sample. */
record TimeGrid(long startMs, int intervalSeconds, int intervals) {
    private static final int USUAL_SECONDS = 300;
    private static final int MOST_INTERVALS = 5_000_000;
    /** A longer stretch without any sample is most likely a wrong time. */
    private static final int MOST_EMPTY_INTERVALS = 50_000;

    private static final long[] ROUND_SECONDS = {3600, 300, 60, 30, 10, 5};

    /** The interval is the most common step between an application's samples, unless the user gives one. */
    static TimeGrid of(Samples samples) {
        long[] previousMs = new long[samples.series.size()];
        Arrays.fill(previousMs, -1);
        Map<Long, Long> steps = new TreeMap<>();
        long latestMs = samples.firstMs;
        long longestGapMs = 0;
        long gapEndMs = 0;
        long underASecond = 0;
        for (Iterator<SortedSamples.Sample> all = samples.sorted.read(); all.hasNext(); ) {
            SortedSamples.Sample sample = all.next();
            long before = previousMs[sample.series()];
            if (before >= 0 && sample.timeMs() > before) {
                long stepMs = sample.timeMs() - before;
                steps.merge(rounded(stepMs), 1L, Long::sum);
                underASecond += stepMs < 1000 ? 1 : 0;
            }
            previousMs[sample.series()] = sample.timeMs();
            if (sample.timeMs() - latestMs > longestGapMs) {
                longestGapMs = sample.timeMs() - latestMs;
                gapEndMs = sample.timeMs();
            }
            latestMs = sample.timeMs();
        }
        if (2 * underASecond > samples.count) {
            samples.notes.accept(
                    "Most samples are less than a second apart. If a point or comma in the times groups thousands, remove it.");
        }
        // An invalid sample counts twice, for the step before it and the step after it.
        samples.stepsToInvalidMs.forEach((stepMs, times) -> steps.merge(rounded(stepMs), 2 * times, Long::sum));
        long common = steps.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse((long) USUAL_SECONDS);
        int seconds = requireNonNullElse(samples.options.intervalSeconds(), (int) common);
        long intervals = Math.round((samples.lastMs - samples.firstMs) / 1000.0 / seconds) + 1;
        if (intervals > MOST_INTERVALS || longestGapMs / 1000 / seconds > MOST_EMPTY_INTERVALS) {
            Row row = requireNonNull(gapEndMs - samples.firstMs == longestGapMs ? samples.firstRow : samples.lastRow);
            throw row.error("the trace runs from " + Instant.ofEpochMilli(samples.firstMs) + " to "
                    + Instant.ofEpochMilli(samples.lastMs) + " in steps of " + seconds + " s; the limits are "
                    + MOST_INTERVALS + " intervals, and " + MOST_EMPTY_INTERVALS
                    + " in a row without a sample; correct the time, or set --interval");
        }
        return new TimeGrid(samples.firstMs, seconds, (int) intervals);
    }

    /** A step within 4% of a round figure counts as that figure. */
    private static long rounded(long stepMs) {
        double seconds = Math.min(86_400, stepMs / 1000.0);
        for (long round : ROUND_SECONDS) {
            long nearest = Math.round(seconds / (double) round) * round;
            if (nearest > 0 && Math.abs(seconds - (double) nearest) <= 0.04 * (double) round) {
                return nearest;
            }
        }
        return Math.max(1, Math.round(seconds));
    }

    /** The nearest interval. It may lie outside the grid. */
    long slot(long timeMs) {
        return Math.round((timeMs - startMs) / 1000.0 / intervalSeconds);
    }

    boolean on(long timeMs) {
        return (timeMs - startMs) % (1000L * intervalSeconds) == 0;
    }
}
