package io.lowtide.model;

/** The standard normal distribution. */
public final class Normal {
    private Normal() {}

    /** The z with this probability above it, for up to one half (Abramowitz and Stegun 26.2.23, error under 0.0005). */
    public static double upperQuantile(double probability) {
        double t = Math.sqrt(-2 * StrictMath.log(probability));
        return t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
    }
}
