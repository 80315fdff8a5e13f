package io.lowtide.console.view;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The load of many servers or guests over up to a day, in a fixed number of points. For one thread at a time. */
final class LoadSeries {
    private static final int POINTS = 96;
    private static final long WIDEST_SPACING_MS = Duration.ofDays(1).toMillis() / POINTS;

    private final List<Long> timesMs = new ArrayList<>();
    private final Map<String, float[]> series = new HashMap<>();
    private long spacingMs;

    boolean due(long timeMs) {
        return timesMs.isEmpty() || timeMs - timesMs.get(timesMs.size() - 1) >= Math.max(1, spacingMs);
    }

    /** A name that is left out is forgotten. NaN stands for a load that is not known. */
    void add(long timeMs, Map<String, Double> loads) {
        series.keySet().retainAll(loads.keySet());
        if (timesMs.size() == POINTS) {
            boolean thins = spacingMs < WIDEST_SPACING_MS;
            spacingMs = Math.min(WIDEST_SPACING_MS, Math.max(spacingMs, 2 * (timeMs - timesMs.get(0)) / POINTS));
            keep(IntStream.range(0, POINTS)
                    .filter(index -> thins ? index % 2 == 0 : index > 0)
                    .toArray());
        }
        loads.forEach(
                (name, load) -> series.computeIfAbsent(name, unused -> unknown())[timesMs.size()] = load.floatValue());
        timesMs.add(timeMs);
    }

    private void keep(int[] indexes) {
        for (int at = 0; at < indexes.length; at++) {
            timesMs.set(at, timesMs.get(indexes[at]));
            for (float[] points : series.values()) {
                points[at] = points[indexes[at]];
            }
        }
        timesMs.subList(indexes.length, POINTS).clear();
    }

    private static float[] unknown() {
        float[] points = new float[POINTS];
        Arrays.fill(points, Float.NaN);
        return points;
    }

    /** Pairs of a time and a load, which is -1 where it is not known. */
    List<List<Number>> of(String name) {
        return pairs(name, true);
    }

    /** Only the pairs that are known, for a figure that can be negative. */
    List<List<Number>> known(String name) {
        return pairs(name, false);
    }

    private List<List<Number>> pairs(String name, boolean withGaps) {
        float[] points = series.getOrDefault(name, unknown());
        return IntStream.range(0, timesMs.size())
                .filter(index -> withGaps || Float.isFinite(points[index]))
                .mapToObj(index -> List.<Number>of(
                        timesMs.get(index),
                        Float.isFinite(points[index]) ? Math.round(10 * points[index]) / 10.0 : -1.0))
                .toList();
    }
}
