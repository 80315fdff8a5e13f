package io.lowtide.model;

import java.util.List;
import java.util.stream.Stream;

/** Power curves for servers that have none measured. They are round figures, so energy from them is an estimate. */
public enum GenericCurve {
    /** One socket. */
    SMALL(40, 150),
    /** Two sockets. */
    MEDIUM(120, 420),
    /** Two sockets with many cores. */
    LARGE(220, 850),
    /** An older server, which idles at most of its full power. */
    LEGACY(170, 270);

    private final double idleWatts;
    private final double fullWatts;

    GenericCurve(double idleWatts, double fullWatts) {
        this.idleWatts = idleWatts;
        this.fullWatts = fullWatts;
    }

    public static GenericCurve forCapacity(double cpuMhz) {
        return cpuMhz <= 30_000 ? SMALL : cpuMhz <= 160_000 ? MEDIUM : LARGE;
    }

    /** At idle, a quarter, half, three quarters and full load. Power rises fastest at the low end. */
    public List<Double> watts() {
        return Stream.of(0.0, 0.35, 0.6, 0.8, 1.0)
                .map(share -> idleWatts + share * (fullWatts - idleWatts))
                .toList();
    }
}
