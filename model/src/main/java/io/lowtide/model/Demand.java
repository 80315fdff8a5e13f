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
    // Pairs of an age, back from latestMs, and a sample's bits, oldest first. One array is one fetch from memory.
    private int[] history = new int[12];
    private float growthMhzPerSecond;
    private Estimate estimate = new Estimate();

    /** Takes a sample. A second one for the same time replaces the first in the window, and is not learned twice. */
    public void observe(long timeMs, double demandMhz, Window window) {
        float sample = (float) demandMhz;
        if (kept > 0 && timeMs <= latestMs) {
            setSampleMhz(kept - 1, sample);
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
        if (kept >= 2 && ageMs(kept - 2) < window.intervalMs() / 2) {
            kept--;
        }
        int first = 0;
        for (int i = 0; i < kept; i++) {
            setAgeMs(i, (int) Math.min(Integer.MAX_VALUE, ageMs(i) + elapsedMs));
            if (ageMs(i) >= window.spanMs()) {
                first = i;
            }
        }
        first = Math.max(first, kept - 2 * window.intervals() - 2);
        kept -= first;
        System.arraycopy(history, 2 * first, history, 0, 2 * kept);
        if (2 * kept == history.length) {
            history = Arrays.copyOf(history, 2 * (kept + 4));
        }
        setAgeMs(kept, 0);
        setSampleMhz(kept++, sample);
    }

    private int ageMs(int index) {
        return history[2 * index];
    }

    private void setAgeMs(int index, int ageMs) {
        history[2 * index] = ageMs;
    }

    private float sampleMhz(int index) {
        return Float.intBitsToFloat(history[2 * index + 1]);
    }

    private void setSampleMhz(int index, float mhz) {
        history[2 * index + 1] = Float.floatToRawIntBits(mhz);
    }

    public boolean measured() {
        return kept > 0;
    }

    public long latestMs() {
        return latestMs;
    }

    /** The latest demand (a), or 0 before the first sample. */
    public double latestMhz() {
        return kept == 0 ? 0 : sampleMhz(kept - 1);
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
            if (ageMs(i) >= ageMs) {
                double share = (double) (ageMs(i) - ageMs) / Math.max(1, ageMs(i) - ageMs(i + 1));
                return sampleMhz(i) + share * (sampleMhz(i + 1) - sampleMhz(i));
            }
        }
        return kept == 0 ? 0 : sampleMhz(0);
    }

    /** Rescales the whole history, for when replicas come to share the demand differently. */
    public void scale(double factor) {
        for (int i = 0; i < kept; i++) {
            setSampleMhz(i, (float) (sampleMhz(i) * factor));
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
            bytes.putInt(ageMs(i)).putFloat(sampleMhz(i));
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
        demand.history = new int[2 * (demand.kept + 1)];
        for (int i = 0; i < demand.kept; i++) {
            demand.setAgeMs(i, bytes.getInt());
            demand.setSampleMhz(i, bytes.getFloat());
        }
        return demand;
    }
}
