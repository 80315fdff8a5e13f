package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Demand over time. It can be read any number of times, also at once.
 *
 * @param apps in the order of their indexes in a frame
 * @param startMs the time of the first sample since the epoch, or 0 if the trace has no dates
 * @param source is called once for each reading
 */
public record Workload(
        List<AppSpec> apps, int intervalSeconds, int intervals, long startMs, Supplier<Supplier<Frame>> source) {
    /** Gives one frame for each interval. A frame is good until the next is taken. */
    public Supplier<Frame> frames() {
        return source.get();
    }

    public long durationMs() {
        return 1000L * intervalSeconds * intervals;
    }

    /** This workload's demand, with other sizes or rules for its applications. */
    public Workload withApps(List<AppSpec> others) {
        return new Workload(others, intervalSeconds, intervals, startMs, source);
    }

    /** An application, as its admission request describes it. */
    public record AppSpec(
            String id,
            double sizeMhz,
            double memoryMib,
            @Nullable AppTraits traits) {}

    /** The demand of each application in one interval. */
    public static final class Frame {
        private final double[] demandMhz;
        private final double[] usedMib;
        private final @Nullable String[] servers;

        public Frame(int apps) {
            demandMhz = new double[apps];
            servers = new String[apps];
            Arrays.fill(demandMhz, Double.NaN);
            usedMib = demandMhz.clone();
        }

        public boolean runs(int app) {
            return !Double.isNaN(demandMhz[app]);
        }

        public double demandMhz(int app) {
            return demandMhz[app];
        }

        /** NaN if the trace does not say. */
        public double memoryUsedMib(int app) {
            return usedMib[app];
        }

        public void setMemoryUsed(int app, double mib) {
            usedMib[app] = mib;
        }

        /** Where it really ran, if the trace says. */
        public @Nullable String server(int app) {
            return servers[app];
        }

        /** NaN means that the application does not run. */
        public void set(int app, double mhz, @Nullable String server) {
            demandMhz[app] = mhz;
            servers[app] = server;
        }
    }
}
