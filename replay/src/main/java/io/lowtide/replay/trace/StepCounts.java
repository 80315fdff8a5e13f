package io.lowtide.replay.trace;

import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** How often each step between two samples of an application occurs. */
final class StepCounts {
    private static final long[] ROUND_SECONDS = {3600, 300, 60, 30, 10, 5};

    private final Map<Long, Long> bySeconds = new TreeMap<>();
    private long underASecond;

    /** Most steps are like the one before, so those are counted without the map. */
    private long latestMs;

    private long repeats;

    void add(long stepMs, long times) {
        if (stepMs != latestMs) {
            flush();
            latestMs = stepMs;
        }
        repeats += times;
    }

    private void flush() {
        if (repeats > 0) {
            bySeconds.merge(rounded(latestMs), repeats, Long::sum);
            underASecond += latestMs < 1000 ? repeats : 0;
        }
        repeats = 0;
    }

    long underASecond() {
        flush();
        return underASecond;
    }

    Optional<Long> commonestSeconds() {
        flush();
        return bySeconds.entrySet().stream().max(Map.Entry.comparingByValue()).map(Map.Entry::getKey);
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
}
