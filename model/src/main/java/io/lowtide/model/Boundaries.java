package io.lowtide.model;

/** The borders between a server's regions (α), as shares of its capacity. A border counts to the region nearer the optimum. */
public record Boundaries(double suboptimalLow, double optimalLow, double optimalHigh, double suboptimalHigh) {
    /** The middle of the ranges in the paper's experiments. */
    public static final Boundaries DEFAULT = new Boundaries(0.225, 0.35, 0.675, 0.825);

    /** Lets an exact fit pass in spite of rounding. */
    public static final double TOLERANCE = 1e-6;

    public Boundaries {
        if (!(0 <= suboptimalLow
                && suboptimalLow <= optimalLow
                && optimalLow < optimalHigh
                && optimalHigh <= suboptimalHigh
                && suboptimalHigh <= 1)) {
            throw new IllegalArgumentException("the four region borders must rise from 0 to 1");
        }
    }

    public Region regionOf(double load) {
        if (load <= suboptimalLow + TOLERANCE) {
            return Region.R1;
        }
        if (load < optimalLow - TOLERANCE) {
            return Region.R2;
        }
        if (load <= optimalHigh + TOLERANCE) {
            return Region.R3;
        }
        return load <= suboptimalHigh + TOLERANCE ? Region.R4 : Region.R5;
    }

    public double lowEnd(Region region) {
        return switch (region) {
            case R1 -> 0;
            case R2 -> suboptimalLow;
            case R3 -> optimalLow;
            case R4 -> optimalHigh;
            case R5 -> suboptimalHigh;
        };
    }

    public double highEnd(Region region) {
        return switch (region) {
            case R1 -> suboptimalLow;
            case R2 -> optimalLow;
            case R3 -> optimalHigh;
            case R4 -> suboptimalHigh;
            case R5 -> 1;
        };
    }

    /** The share of capacity that is free within the optimal region (d). Negative above that region. */
    public double availableShare(double load) {
        return optimalHigh - load;
    }
}
