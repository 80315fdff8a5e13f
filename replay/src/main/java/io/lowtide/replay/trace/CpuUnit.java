package io.lowtide.replay.trace;

import org.jspecify.annotations.Nullable;

/** What a trace's CPU figures count. */
public enum CpuUnit {
    /** Percent of the application's size. */
    PERCENT,
    /** A share of the application's size, from 0 to 1. */
    FRACTION,
    CORES,
    MHZ;

    /** The unit that a column's or a metric's name gives, in lower case and without separators. */
    static @Nullable CpuUnit named(String name) {
        if (name.contains("percent") || name.endsWith("pct")) {
            return PERCENT;
        }
        if (name.contains("mhz")) {
            return MHZ;
        }
        if (name.endsWith("cores")) {
            return CORES;
        }
        return name.contains("fraction") || name.endsWith("ratio") || name.endsWith("share") ? FRACTION : null;
    }
}
