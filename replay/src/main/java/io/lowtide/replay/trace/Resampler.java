package io.lowtide.replay.trace;

import io.lowtide.event.Limits;
import io.lowtide.replay.sim.Workload;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Puts samples on the grid. Each goes to its nearest interval, several in one interval are averaged, and an interval
 * without any keeps the value before it. An application runs from its first sample to its last.
 */
final class Resampler implements Supplier<Workload.Frame> {
    private final TimeGrid grid;
    private final List<Series> series;
    private final List<Workload.AppSpec> apps;
    private final List<String> serverNames;
    private final int[] indexes;
    private final Iterator<SortedSamples.Sample> samples;
    private final Workload.Frame frame;
    private final SortedSamples.@Nullable Sample[] latest;
    private final int[] counts;
    private final double[] mhz;
    private final double[] percent;
    private final int[] servers;
    private final long[] firstSlots;
    private final long[] lastSlots;
    private SortedSamples.@Nullable Sample ahead;
    private int slot = -1;
    long moved;
    long merged;
    long filled;
    long appIntervals;
    double percentSum;

    /** The series and the applications are in the same order. */
    Resampler(
            Samples source, TimeGrid grid, List<Series> series, List<Workload.AppSpec> apps, List<String> serverNames) {
        this.grid = grid;
        this.series = series;
        this.apps = apps;
        this.serverNames = serverNames;
        latest = new SortedSamples.Sample[apps.size()];
        samples = source.sorted.read();
        frame = new Workload.Frame(apps.size());
        indexes = new int[source.series.size()];
        counts = new int[apps.size()];
        mhz = new double[apps.size()];
        percent = new double[apps.size()];
        servers = new int[apps.size()];
        firstSlots = series.stream().mapToLong(app -> firstSlot(app, grid)).toArray();
        lastSlots = series.stream().mapToLong(app -> lastSlot(app, grid)).toArray();
        for (int app = 0; app < apps.size(); app++) {
            indexes[series.get(app).number] = app;
            percent[app] = series.get(app).meanPercent;
            mhz[app] = percent[app] / 100 * apps.get(app).sizeMhz();
            servers[app] = series.get(app).firstServer;
        }
        ahead = samples.hasNext() ? samples.next() : null;
    }

    static long firstSlot(Series app, TimeGrid grid) {
        return Math.min(
                app.sampled() ? grid.slot(app.firstMs) : Long.MAX_VALUE,
                app.createdMs < 0 ? Long.MAX_VALUE : grid.slot(app.createdMs));
    }

    static long lastSlot(Series app, TimeGrid grid) {
        return Math.max(
                app.sampled() ? grid.slot(app.lastMs) : Long.MIN_VALUE,
                app.createdMs < 0 ? Long.MIN_VALUE : Math.max(grid.slot(app.createdMs), grid.slot(app.deletedMs) - 1));
    }

    @Override
    public Workload.Frame get() {
        slot++;
        // Many samples have one time, which is looked at once.
        long timeMs = -1;
        boolean onGrid = true;
        while (ahead != null && (ahead.timeMs() == timeMs || grid.slot(ahead.timeMs()) <= slot)) {
            onGrid = ahead.timeMs() == timeMs ? onGrid : grid.on(ahead.timeMs());
            timeMs = ahead.timeMs();
            addSample(ahead, onGrid);
            ahead = samples.hasNext() ? samples.next() : null;
        }
        for (int app = 0; app < series.size(); app++) {
            boolean runs = firstSlots[app] <= slot && slot <= lastSlots[app];
            frame.set(app, runs ? mhz[app] : Double.NaN, servers[app] < 0 ? null : serverNames.get(servers[app]));
            if (runs) {
                appIntervals++;
                percentSum += percent[app];
                filled += counts[app] == 0 ? 1 : 0;
            }
            counts[app] = 0;
        }
        return frame;
    }

    /** The highest of an interval's samples counts, since even a brief shortage of memory matters. */
    private void addMemory(SortedSamples.Sample sample, int app) {
        if (Float.isNaN(sample.usedMib()) && Float.isNaN(sample.usedPercent())) {
            return;
        }
        double fullMib = series.get(app).fullMemoryMib > 0
                ? series.get(app).fullMemoryMib
                : apps.get(app).memoryMib();
        double mib = Float.isNaN(sample.usedMib()) ? sample.usedPercent() / 100.0 * fullMib : sample.usedMib();
        if (mib >= 0 && mib <= Limits.QUANTITY && !(counts[app] > 0 && frame.memoryUsedMib(app) > mib)) {
            frame.setMemoryUsed(app, mib);
        }
    }

    private void addSample(SortedSamples.Sample sample, boolean onGrid) {
        int app = indexes[sample.series()];
        addMemory(sample, app);
        double size = apps.get(app).sizeMhz();
        double sampleMhz = mhzOf(sample, size);
        double samplePercent = percentOf(sample, size);
        SortedSamples.Sample before = latest[app];
        if (before != null && counts[app] > 0 && Collisions.collide(before, sample)) {
            // While it moves, a guest shows in two places. The busier one is where it runs.
            if (sampleMhz > mhzOf(before, size)) {
                mhz[app] += (sampleMhz - mhzOf(before, size)) / counts[app];
                percent[app] += (samplePercent - percentOf(before, size)) / counts[app];
                servers[app] = sample.server() < 0 ? servers[app] : sample.server();
                latest[app] = sample;
            }
            return;
        }
        latest[app] = sample;
        counts[app]++;
        boolean first = counts[app] == 1;
        mhz[app] = first ? sampleMhz : mhz[app] + (sampleMhz - mhz[app]) / counts[app];
        percent[app] = first ? samplePercent : percent[app] + (samplePercent - percent[app]) / counts[app];
        servers[app] = sample.server() < 0 ? servers[app] : sample.server();
        moved += onGrid ? 0 : 1;
        merged += first ? 0 : 1;
    }

    private static double mhzOf(SortedSamples.Sample sample, double sizeMhz) {
        return Double.isNaN(sample.mhz()) ? sample.percent() / 100 * sizeMhz : sample.mhz();
    }

    private static double percentOf(SortedSamples.Sample sample, double sizeMhz) {
        return Double.isNaN(sample.percent()) ? 100 * sample.mhz() / sizeMhz : sample.percent();
    }
}
