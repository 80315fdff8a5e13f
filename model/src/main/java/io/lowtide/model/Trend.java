package io.lowtide.model;

/** An application's class: rapidly or moderately increasing, stationary, moderately or rapidly decreasing. */
public enum Trend {
    RI,
    MI,
    S,
    MD,
    RD;

    /** Classifies by the ratio c^w / (w·λ·τ). */
    public static Trend of(double ratio, double moderateRatio, double rapidRatio) {
        if (ratio >= rapidRatio) {
            return RI;
        }
        if (ratio >= moderateRatio) {
            return MI;
        }
        if (ratio > -moderateRatio) {
            return S;
        }
        return ratio >= -rapidRatio ? MD : RD;
    }

    /** The demand that a target must have room for, given the most that it can change in an interval (λ·τ). */
    public double futureMhz(double demandMhz, double stepMhz, int moderateIntervals, int rapidIntervals) {
        double change = switch (this) {
            case RI -> rapidIntervals * stepMhz;
            case MI -> moderateIntervals * stepMhz / 2;
            case S -> 0;
            case MD -> -moderateIntervals * stepMhz / 2;
            case RD -> -rapidIntervals * stepMhz;
        };
        return Math.max(0, demandMhz + change);
    }
}
