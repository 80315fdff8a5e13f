package io.lowtide.replay.trace;

import java.util.Locale;

/** What a trace's CPU figures count. */
public enum CpuUnit {
    /** Percent of the application's size. */
    PERCENT,
    /** A share of the application's size, from 0 to 1. */
    FRACTION,
    CORES,
    MILLICORES,
    MHZ;

    boolean isShare() {
        return this == PERCENT || this == FRACTION;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
