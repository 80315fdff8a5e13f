package io.lowtide.replay.sim;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** What a replay has seen of the memory that applications use, where its trace gives that. */
public final class MemoryUse {
    /** A suggested size is the peak times this factor, rounded up to whole GiB. */
    private static final double ROOM_OVER_PEAK = 1.25;

    double outOfMemorySeconds;

    /** By the index of the application, and -1 where nothing was seen. */
    private double[] peakMib = {};

    /** An application that would do with less memory than it is promised. */
    public record Oversized(String app, double memoryMib, double peakMib, double enoughMib) {
        public double freedMib() {
            return memoryMib - enoughMib;
        }
    }

    void observe(int app, double usedMib) {
        if (app >= peakMib.length) {
            int known = peakMib.length;
            peakMib = Arrays.copyOf(peakMib, 2 * app + 1);
            Arrays.fill(peakMib, known, peakMib.length, -1);
        }
        peakMib[app] = Math.max(peakMib[app], usedMib);
    }

    public boolean known() {
        return peakMib.length > 0;
    }

    /** Summed over the servers. */
    public double outOfMemoryMinutes() {
        return outOfMemorySeconds / 60;
    }

    /** Sorted by the memory that a smaller size would free, most first. */
    public List<Oversized> oversized(List<Workload.AppSpec> apps) {
        return IntStream.range(0, Math.min(apps.size(), peakMib.length))
                .filter(app -> peakMib[app] >= 0)
                .mapToObj(app -> new Oversized(
                        apps.get(app).id(),
                        apps.get(app).memoryMib(),
                        peakMib[app],
                        1024 * Math.max(1, Math.ceil(ROOM_OVER_PEAK * peakMib[app] / 1024))))
                .filter(app -> app.freedMib() >= 1024)
                .sorted(Comparator.comparingDouble(app -> -app.freedMib()))
                .toList();
    }
}
