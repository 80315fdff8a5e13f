package io.lowtide.platform;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns counters of CPU seconds into cores in use, from one reading to the next. */
public final class CpuRates {
    private Map<String, Double> before = Map.of();
    private Map<String, Double> now = new HashMap<>();
    private long beforeNanos;
    private long nowNanos;

    /** Starts a reading. Counters that it does not name are forgotten. */
    public void begin(long nanos) {
        before = now;
        beforeNanos = nowNanos;
        now = new HashMap<>();
        nowNanos = nanos;
    }

    /** Null for a counter that is new or was reset, since its rate is unknown. */
    public @Nullable Double cores(String key, double cpuSeconds) {
        now.put(key, cpuSeconds);
        Double earlier = before.get(key);
        return earlier == null || cpuSeconds < earlier || nowNanos <= beforeNanos
                ? null
                : (cpuSeconds - earlier) * 1e9 / (double) (nowNanos - beforeNanos);
    }
}
