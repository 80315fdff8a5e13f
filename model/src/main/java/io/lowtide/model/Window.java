package io.lowtide.model;

/** The span over which demand is compared: w intervals of τ. */
public record Window(long intervalMs, int intervals) {
    public long spanMs() {
        return intervalMs * intervals;
    }

    public double intervalSeconds() {
        return intervalMs / 1000.0;
    }
}
