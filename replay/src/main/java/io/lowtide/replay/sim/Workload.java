package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Demand over time. It can be read any number of times, also at once. */
public interface Workload {
    /** In the order of their indexes in a frame. */
    List<AppSpec> apps();

    int intervalSeconds();

    int intervals();

    /** The time of the first sample since the epoch, or 0 if the trace has no dates. */
    default long startMs() {
        return 0;
    }

    /** Gives one frame for each interval. A frame is good until the next is taken. */
    Supplier<Frame> frames();

    /** This workload's demand, with other sizes or rules for its applications. */
    default Workload withApps(List<AppSpec> others) {
        return new Of(others, intervalSeconds(), intervals(), startMs(), this::frames);
    }

    /** A workload from its parts. The source is called once for each reading. */
    record Of(List<AppSpec> apps, int intervalSeconds, int intervals, long startMs, Supplier<Supplier<Frame>> source)
            implements Workload {
        @Override
        public Supplier<Frame> frames() {
            return source.get();
        }
    }

    /** An application, as its admission request describes it. */
    record AppSpec(
            String id,
            double sizeMhz,
            double memoryMib,
            @Nullable AppTraits traits) {}

    /** The demand of each application in one interval. */
    final class Frame {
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
