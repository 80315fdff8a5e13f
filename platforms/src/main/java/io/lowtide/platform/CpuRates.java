package io.lowtide.platform;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns counters of CPU seconds into cores in use. For one thread at a time. */
public final class CpuRates {
    /** Over a shorter span than this, a counter that moves in steps gives a rate that is mostly noise. */
    private static final long LEAST_SPAN_NANOS = Duration.ofMillis(900).toNanos();

    private Map<String, Sample> previous = Map.of();
    private Map<String, Sample> current = new HashMap<>();
    private long nowNanos;
    private boolean endsInterval;

    private record Sample(
            long nanos, double cpuSeconds, @Nullable Double cores) {}

    /**
     * Starts a reading. One that ends an interval is the base of later rates, and counters that it does not name are
     * forgotten. Any other gives the rate since the last such reading.
     */
    public void begin(long nanos, boolean endsInterval) {
        nowNanos = nanos;
        this.endsInterval = endsInterval;
        if (endsInterval) {
            previous = current;
            current = new HashMap<>();
        }
    }

    /** Null for a counter that is new or was reset, since its rate is unknown. */
    public @Nullable Double cores(String key, double cpuSeconds) {
        Sample base = (endsInterval ? previous : current).get(key);
        boolean usable = base != null && cpuSeconds >= base.cpuSeconds();
        Double cores = base == null || !usable
                ? null
                : nowNanos - base.nanos() < (endsInterval ? 1 : LEAST_SPAN_NANOS)
                        ? base.cores()
                        : Double.valueOf((cpuSeconds - base.cpuSeconds()) * 1e9 / (double) (nowNanos - base.nanos()));
        if (endsInterval || !usable) {
            current.put(key, new Sample(nowNanos, cpuSeconds, cores));
        }
        return cores;
    }
}
