package io.lowtide.model;

import java.nio.ByteBuffer;

/** The level of one application's demand, a forecast of its next sample, and the spread around that. */
public final class Estimate {
    static final int BYTES = 28;

    private static final double FAST_SECONDS = 1800;
    private static final double SLOW_SECONDS = 7200;
    private static final double SPREAD_SECONDS = 10800;
    private static final double PERSISTENCE_SECONDS = 86_400;
    private static final double BLEND = 0.7;

    /** Below the first autocorrelation, a departure from the level counts as a spike. From the second on, it is a lasting step. */
    private static final double SPIKE_CORRELATION = 0.6;

    private static final double STEP_CORRELATION = 0.85;

    /** An autocorrelation of fewer samples is mostly chance. */
    private static final int LEAST_SAMPLES = 8;

    private int samples;
    private float fastMhz;
    private float slowMhz;
    private float variance;

    /** How far the last sample was from the level, and fading sums that give the autocorrelation of that. */
    private float departureMhz;

    private float departureProducts;
    private float departureSquares;

    void learn(double sampleMhz, double elapsedSeconds) {
        if (samples > 0) {
            double error = sampleMhz - expectedMhz();
            variance =
                    (float) (variance + weight(elapsedSeconds, SPREAD_SECONDS, samples) * (error * error - variance));
            double departure = sampleMhz - levelMhz();
            double kept = 1 - elapsedSeconds / (elapsedSeconds + PERSISTENCE_SECONDS);
            departureProducts = (float) (kept * departureProducts + departure * departureMhz);
            departureSquares = (float) (kept * departureSquares + (double) departureMhz * departureMhz);
        }
        samples = Math.min(samples + 1, 1_000_000);
        fastMhz = (float) (fastMhz + weight(elapsedSeconds, FAST_SECONDS, samples) * (sampleMhz - fastMhz));
        slowMhz = (float) (slowMhz + weight(elapsedSeconds, SLOW_SECONDS, samples) * (sampleMhz - slowMhz));
        departureMhz = (float) (sampleMhz - levelMhz());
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

    /** The level, or the last sample for an application whose departures from its level tend to last. */
    public double expectedMhz() {
        if (samples < LEAST_SAMPLES || departureProducts <= SPIKE_CORRELATION * departureSquares) {
            return levelMhz();
        }
        double lasting =
                (departureProducts / departureSquares - SPIKE_CORRELATION) / (STEP_CORRELATION - SPIKE_CORRELATION);
        return levelMhz() + Math.min(1, lasting) * departureMhz;
    }

    /** The mean squared error of {@link #expectedMhz}, in MHz². */
    public double variance() {
        return variance;
    }

    void scale(double factor) {
        fastMhz = (float) (fastMhz * factor);
        slowMhz = (float) (slowMhz * factor);
        variance = (float) (variance * factor * factor);
        departureMhz = (float) (departureMhz * factor);
    }

    void write(ByteBuffer bytes) {
        bytes.putInt(samples).putFloat(fastMhz).putFloat(slowMhz).putFloat(variance);
        bytes.putFloat(departureMhz).putFloat(departureProducts).putFloat(departureSquares);
    }

    /** The first layout of a demand has no departures. */
    static Estimate read(ByteBuffer bytes, boolean withDepartures) {
        Estimate estimate = new Estimate();
        estimate.samples = bytes.getInt();
        estimate.fastMhz = bytes.getFloat();
        estimate.slowMhz = bytes.getFloat();
        estimate.variance = bytes.getFloat();
        if (withDepartures) {
            estimate.departureMhz = bytes.getFloat();
            estimate.departureProducts = bytes.getFloat();
            estimate.departureSquares = bytes.getFloat();
        }
        return estimate;
    }
}
