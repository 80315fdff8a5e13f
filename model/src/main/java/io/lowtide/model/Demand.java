package io.lowtide.model;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * One application's recent samples, and what has been learned from all of them.
 *
 * <p>It is stored by {@link #toBytes}. The fields are floats so that a restored copy is exactly the original.
 */
public final class Demand {
    private static final byte LAYOUT = 1;

    private long latestMs;
    private int kept;
    // Oldest first. Ages count back from latestMs.
    private int[] agesMs = new int[6];
    private float[] samplesMhz = new float[6];
    private float growthMhzPerSecond;
    private Estimate estimate = new Estimate();

    /** Takes a sample. A second one for the same time replaces the first in the window, and is not learned twice. */
    public void observe(long timeMs, double demandMhz, Window window) {
        float sample = (float) demandMhz;
        if (kept > 0 && timeMs <= latestMs) {
            samplesMhz[kept - 1] = sample;
            return;
        }
        long elapsedMs = kept == 0 ? 0 : timeMs - latestMs;
        if (kept > 0) {
            double rise = (sample - latestMhz()) * 1000 / Math.max(elapsedMs, window.intervalMs());
            // The peak fades by about half over a window, so that one spike does not count for ever.
            double faded = growthMhzPerSecond / (1 + 0.7 * elapsedMs / window.spanMs());
            growthMhzPerSecond = (float) Math.max(rise, faded);
        }
        estimate.learn(sample, elapsedMs / 1000.0);
        append(sample, elapsedMs, window);
        latestMs = timeMs;
    }

    private void append(float sample, long elapsedMs, Window window) {
        // Dense samples are thinned to two an interval, which bounds the history.
        if (kept >= 2 && agesMs[kept - 2] < window.intervalMs() / 2) {
            kept--;
        }
        int first = 0;
        for (int i = 0; i < kept; i++) {
            agesMs[i] = (int) Math.min(Integer.MAX_VALUE, agesMs[i] + elapsedMs);
            if (agesMs[i] >= window.spanMs()) {
                first = i;
            }
        }
        first = Math.max(first, kept - 2 * window.intervals() - 2);
        kept -= first;
        System.arraycopy(agesMs, first, agesMs, 0, kept);
        System.arraycopy(samplesMhz, first, samplesMhz, 0, kept);
        if (kept == agesMs.length) {
            agesMs = Arrays.copyOf(agesMs, kept + 4);
            samplesMhz = Arrays.copyOf(samplesMhz, kept + 4);
        }
        agesMs[kept] = 0;
        samplesMhz[kept++] = sample;
    }

    public boolean measured() {
        return kept > 0;
    }

    public long latestMs() {
        return latestMs;
    }

    /** The latest demand (a), or 0 before the first sample. */
    public double latestMhz() {
        return kept == 0 ? 0 : samplesMhz[kept - 1];
    }

    /** The fastest recent rise (λ). */
    public double growthMhzPerSecond() {
        return growthMhzPerSecond;
    }

    public Estimate estimate() {
        return estimate;
    }

    /** The change over the last interval (c). */
    public double changeMhz(Window window) {
        return latestMhz() - mhzAgo(window.intervalMs());
    }

    /** The change over the window (c^w), or over all samples while they span less. */
    public double windowChangeMhz(Window window) {
        return latestMhz() - mhzAgo(window.spanMs());
    }

    /** The ratio c^w / (w·λ·τ), which gives the class. */
    public double trendRatio(Window window, double peakGrowthMhzPerSecond) {
        return peakGrowthMhzPerSecond <= 0
                ? 0
                : windowChangeMhz(window) * 1000 / (peakGrowthMhzPerSecond * window.spanMs());
    }

    private double mhzAgo(long ageMs) {
        for (int i = kept - 2; i >= 0; i--) {
            if (agesMs[i] >= ageMs) {
                double share = (double) (agesMs[i] - ageMs) / Math.max(1, agesMs[i] - agesMs[i + 1]);
                return samplesMhz[i] + share * (samplesMhz[i + 1] - samplesMhz[i]);
            }
        }
        return kept == 0 ? 0 : samplesMhz[0];
    }

    /** Rescales the whole history, for when replicas come to share the demand differently. */
    public void scale(double factor) {
        for (int i = 0; i < kept; i++) {
            samplesMhz[i] = (float) (samplesMhz[i] * factor);
        }
        growthMhzPerSecond = (float) (growthMhzPerSecond * factor);
        estimate.scale(factor);
    }

    /** Moves the whole history in time. */
    public void shift(long byMs) {
        latestMs += byMs;
    }

    public Demand copy() {
        return fromBytes(toBytes());
    }

    public ByteBuffer toBytes() {
        return toBytes(ByteBuffer.allocate(0));
    }

    /** Writes into the given buffer if it has room, and otherwise into a new one. */
    public ByteBuffer toBytes(ByteBuffer reused) {
        int size = 14 + Estimate.BYTES + 8 * kept;
        ByteBuffer bytes = reused.capacity() >= size ? reused.clear() : ByteBuffer.allocate(size);
        bytes.put(LAYOUT).putLong(latestMs).putFloat(growthMhzPerSecond).put((byte) kept);
        estimate.write(bytes);
        for (int i = 0; i < kept; i++) {
            bytes.putInt(agesMs[i]).putFloat(samplesMhz[i]);
        }
        return bytes.flip();
    }

    public static Demand fromBytes(ByteBuffer stored) {
        ByteBuffer bytes = stored.duplicate();
        byte layout = bytes.get();
        if (layout != LAYOUT) {
            throw new IllegalArgumentException("demand layout " + layout + " is from a later release");
        }
        Demand demand = new Demand();
        demand.latestMs = bytes.getLong();
        demand.growthMhzPerSecond = bytes.getFloat();
        demand.kept = Byte.toUnsignedInt(bytes.get());
        demand.estimate = Estimate.read(bytes);
        demand.agesMs = new int[demand.kept + 1];
        demand.samplesMhz = new float[demand.kept + 1];
        for (int i = 0; i < demand.kept; i++) {
            demand.agesMs[i] = bytes.getInt();
            demand.samplesMhz[i] = bytes.getFloat();
        }
        return demand;
    }
}
