package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Row;
import java.time.Instant;
import java.util.Arrays;
import java.util.Iterator;

/** The intervals of a replay, which start at the trace's first sample. */
record TimeGrid(long startMs, int intervalSeconds, int intervals) {
    private static final int USUAL_SECONDS = 300;
    private static final int MOST_INTERVALS = 5_000_000;
    /** A longer stretch without any sample is most likely a wrong time. */
    private static final int MOST_EMPTY_INTERVALS = 50_000;

    /** The interval is the most common step between an application's samples, unless the user gives one. */
    static TimeGrid of(Samples samples) {
        StepCounts steps = samples.unsorted == 0 && samples.invalid == 0 ? samples.stepsAsRead : stepsInOrder(samples);
        if (2 * steps.underASecond() > samples.count) {
            samples.notes.accept(
                    "Most samples are less than a second apart. If a point or comma in the times groups thousands, remove it.");
        }
        // An invalid sample counts twice, for the step before it and the step after it.
        samples.stepsToInvalidMs.forEach((stepMs, times) -> steps.add(stepMs, 2 * times));
        long common = steps.commonestSeconds().orElse((long) USUAL_SECONDS);
        int seconds = requireNonNullElse(samples.options.intervalSeconds(), (int) common);
        long intervals = Math.round((samples.lastMs - samples.firstMs) / 1000.0 / seconds) + 1;
        Gap gap = intervals > MOST_EMPTY_INTERVALS ? longestGap(samples) : new Gap(0, 0);
        if (intervals > MOST_INTERVALS || gap.lengthMs() / 1000 / seconds > MOST_EMPTY_INTERVALS) {
            Row row = requireNonNull(gap.startMs() == samples.firstMs ? samples.firstRow : samples.lastRow);
            throw row.error("the trace runs from " + Instant.ofEpochMilli(samples.firstMs) + " to "
                    + Instant.ofEpochMilli(samples.lastMs) + " in steps of " + seconds + " s; the limits are "
                    + MOST_INTERVALS + " intervals, and " + MOST_EMPTY_INTERVALS
                    + " in a row without a sample; correct the time, or set --interval");
        }
        return new TimeGrid(samples.firstMs, seconds, (int) intervals);
    }

    private static StepCounts stepsInOrder(Samples samples) {
        StepCounts steps = new StepCounts();
        long[] previousMs = new long[samples.series.size()];
        Arrays.fill(previousMs, -1);
        samples.sorted.read().forEachRemaining(sample -> {
            long before = previousMs[sample.series()];
            if (before >= 0 && sample.timeMs() > before) {
                steps.add(sample.timeMs() - before, 1);
            }
            previousMs[sample.series()] = sample.timeMs();
        });
        return steps;
    }

    private record Gap(long startMs, long lengthMs) {}

    /** The longest time without any sample. */
    private static Gap longestGap(Samples samples) {
        Gap longest = new Gap(-1, 0);
        long latestMs = samples.firstMs;
        for (Iterator<SortedSamples.Sample> all = samples.sorted.read(); all.hasNext(); ) {
            long timeMs = all.next().timeMs();
            longest = timeMs - latestMs > longest.lengthMs() ? new Gap(latestMs, timeMs - latestMs) : longest;
            latestMs = timeMs;
        }
        return longest;
    }

    /** The nearest interval. It may lie outside the grid. */
    long slot(long timeMs) {
        return Math.round((timeMs - startMs) / 1000.0 / intervalSeconds);
    }

    boolean on(long timeMs) {
        return (timeMs - startMs) % (1000L * intervalSeconds) == 0;
    }
}
