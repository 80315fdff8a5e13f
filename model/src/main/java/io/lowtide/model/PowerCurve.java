package io.lowtide.model;

import java.util.List;

/** Power against load, interpolated between evenly spaced measurements from idle to full. */
public final class PowerCurve {
    private final double[] watts;

    public PowerCurve(List<Double> watts) {
        if (watts.size() < 2) {
            throw new IllegalArgumentException("a power curve needs at least idle and full power");
        }
        this.watts = watts.stream().mapToDouble(Double::doubleValue).toArray();
    }

    /** A load above 1 draws full power. */
    public double watts(double load) {
        int steps = watts.length - 1;
        double position = Math.max(0, Math.min(1, load)) * steps;
        int below = Math.min((int) position, steps - 1);
        return watts[below] + (watts[below + 1] - watts[below]) * (position - below);
    }

    public double idleWatts() {
        return watts[0];
    }

    public double fullWatts() {
        return watts[watts.length - 1];
    }
}
