package io.lowtide.replay.sim;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What a replay has seen of the memory that applications use, where its trace gives that. */
public final class MemoryUse {
    /** A suggested size is the peak times this factor, rounded up to whole GiB. */
    private static final double ROOM_OVER_PEAK = 1.25;

    double outOfMemorySeconds;

    /** By the index of the application. */
    private final Map<Integer, Double> peakMib = new TreeMap<>();

    /** An application that would do with less memory than it is promised. */
    public record Oversized(String app, double memoryMib, double peakMib, double enoughMib) {
        public double freedMib() {
            return memoryMib - enoughMib;
        }
    }

    void observe(int app, double usedMib) {
        peakMib.merge(app, usedMib, Math::max);
    }

    public boolean known() {
        return !peakMib.isEmpty();
    }

    /** Summed over the servers. */
    public double outOfMemoryMinutes() {
        return outOfMemorySeconds / 60;
    }

    /** Sorted by the memory that a smaller size would free, most first. */
    public List<Oversized> oversized(List<Workload.AppSpec> apps) {
        return peakMib.entrySet().stream()
                .map(peak -> sized(apps.get(peak.getKey()), peak.getValue()))
                .filter(app -> app.freedMib() >= 1024)
                .sorted(Comparator.comparingDouble(app -> -app.freedMib()))
                .toList();
    }

    private static Oversized sized(Workload.AppSpec app, double peak) {
        return new Oversized(
                app.id(), app.memoryMib(), peak, 1024 * Math.max(1, Math.ceil(ROOM_OVER_PEAK * peak / 1024)));
    }
}
