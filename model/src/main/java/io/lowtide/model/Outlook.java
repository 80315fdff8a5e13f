package io.lowtide.model;

/** What a server's manager does about the load that it may have two intervals from now. */
public enum Outlook {
    EVACUATE,
    WARN_LOW,
    LOCAL,
    WARN_HIGH,
    SCALE;

    /** Worst-case demand after some intervals (g). */
    public static double projectedMhz(
            double demandMhz, double growthMhzPerSecond, double intervalSeconds, int intervals) {
        return demandMhz + intervals * growthMhzPerSecond * intervalSeconds;
    }

    public static Outlook of(double projectedLoad, Boundaries boundaries) {
        return switch (boundaries.regionOf(projectedLoad)) {
            case R1 -> EVACUATE;
            case R2 -> WARN_LOW;
            case R3 -> LOCAL;
            case R4 -> WARN_HIGH;
            case R5 -> SCALE;
        };
    }
}
