package io.lowtide.model;

import java.util.List;

/** One frequency step. Both shares are of the values at full speed. */
public record Speed(int frequencyMhz, double performanceShare, double powerShare) {
    /** The only step of a server that lists none. */
    public static final Speed FULL = new Speed(0, 1, 1);

    /** The paper's Table 2. */
    public static final List<Speed> PAPER_TABLE = List.of(
            new Speed(600, 0.61, 0.44),
            new Speed(800, 0.70, 0.48),
            new Speed(1000, 0.79, 0.52),
            new Speed(1200, 0.81, 0.58),
            new Speed(1400, 0.88, 0.62),
            new Speed(1600, 0.90, 0.70),
            new Speed(1800, 0.95, 0.82),
            new Speed(2000, 0.99, 0.90),
            new Speed(2200, 1, 1));
}
