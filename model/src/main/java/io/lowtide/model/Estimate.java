package io.lowtide.model;

import java.nio.ByteBuffer;

/** The level, trend and spread of one application's demand. */
public final class Estimate {
    static final int BYTES = 16;
    private static final double FAST_SECONDS = 1800;
    private static final double SLOW_SECONDS = 7200;
    private static final double SPREAD_SECONDS = 10800;
    private static final double BLEND = 0.7;

    private int samples;
    private float fastMhz;
    private float slowMhz;
    private float variance;

    void learn(double sampleMhz, double elapsedSeconds) {
        if (samples > 0) {
            double error = sampleMhz - levelMhz();
            variance =
                    (float) (variance + weight(elapsedSeconds, SPREAD_SECONDS, samples) * (error * error - variance));
        }
        samples = Math.min(samples + 1, 1_000_000);
        fastMhz = (float) (fastMhz + weight(elapsedSeconds, FAST_SECONDS, samples) * (sampleMhz - fastMhz));
        slowMhz = (float) (slowMhz + weight(elapsedSeconds, SLOW_SECONDS, samples) * (sampleMhz - slowMhz));
    }

    /** A plain mean at first, then one that forgets over the given time. */
    private static double weight(double elapsedSeconds, double memorySeconds, int count) {
        return Math.max(1.0 / count, elapsedSeconds / (elapsedSeconds + memorySeconds));
    }

    public int samples() {
        return samples;
    }

    /** The slow mean, plus the part of the trend that is expected to last. */
    public double levelMhz() {
        return slowMhz + BLEND * trendMhz();
    }

    /** How far recent demand stands above the slow mean. */
    public double trendMhz() {
        return fastMhz - slowMhz;
    }

    /** The mean squared error of the level as a forecast, in MHz². */
    public double variance() {
        return variance;
    }

    void scale(double factor) {
        fastMhz = (float) (fastMhz * factor);
        slowMhz = (float) (slowMhz * factor);
        variance = (float) (variance * factor * factor);
    }

    void write(ByteBuffer bytes) {
        bytes.putInt(samples).putFloat(fastMhz).putFloat(slowMhz).putFloat(variance);
    }

    static Estimate read(ByteBuffer bytes) {
        Estimate estimate = new Estimate();
        estimate.samples = bytes.getInt();
        estimate.fastMhz = bytes.getFloat();
        estimate.slowMhz = bytes.getFloat();
        estimate.variance = bytes.getFloat();
        return estimate;
    }
}
