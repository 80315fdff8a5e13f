package io.lowtide.model;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One application's recent samples, and what has been learned from all of them.
 *
 * <p>It is stored by {@link #toBytes}. The fields are floats so that a restored copy is exactly the original.
 */
public final class Demand {
    private static final byte LAYOUT = 2;

    private long latestMs;
    private int kept;
    // Pairs of an age, back from latestMs, and a sample's bits, oldest first. One array is one fetch from memory.
    private int[] recent = new int[12];
    private float growthMhzPerSecond;
    private Estimate estimate = new Estimate();
    private final DemandHistory history = new DemandHistory();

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
        System.arraycopy(recent, 2 * first, recent, 0, 2 * kept);
        if (2 * kept == recent.length) {
            recent = Arrays.copyOf(recent, 2 * (kept + 4));
        }
        setAgeMs(kept, 0);
        setSampleMhz(kept++, sample);
    }

    private int ageMs(int index) {
        return recent[2 * index];
    }

    private void setAgeMs(int index, int ageMs) {
        recent[2 * index] = ageMs;
    }

    private float sampleMhz(int index) {
        return Float.intBitsToFloat(recent[2 * index + 1]);
    }

    private void setSampleMhz(int index, float mhz) {
        recent[2 * index + 1] = Float.floatToRawIntBits(mhz);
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

    /** The leader records into this history. A server's manager leaves it empty. */
    public DemandHistory history() {
        return history;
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
        history.scale(factor);
    }

    /** Moves the recent samples in time. */
    public void shift(long byMs) {
        latestMs += byMs;
    }

    /** A copy of the recent samples and the estimates, with no history. */
    public Demand copy() {
        Demand copy = new Demand();
        copy.readSamples(toBytes());
        return copy;
    }

    public ByteBuffer toBytes() {
        return toBytes(ByteBuffer.allocate(0));
    }

    /** Writes into the given buffer if it has room, and otherwise into a new one. */
    public ByteBuffer toBytes(ByteBuffer reused) {
        int size = 14 + Estimate.BYTES + 8 * kept + history.recentBytes();
        ByteBuffer bytes = reused.capacity() >= size ? reused.clear() : ByteBuffer.allocate(size);
        bytes.put(LAYOUT).putLong(latestMs).putFloat(growthMhzPerSecond).put((byte) kept);
        estimate.write(bytes);
        for (int i = 0; i < kept; i++) {
            bytes.putInt(ageMs(i)).putFloat(sampleMhz(i));
        }
        history.writeRecent(bytes);
        return bytes.flip();
    }

    /** The week is what {@link DemandHistory#saveWeek} last gave, if anything. The first layout has no history. */
    public static Demand fromBytes(ByteBuffer stored, @Nullable ByteBuffer week) {
        ByteBuffer bytes = stored.duplicate();
        Demand demand = new Demand();
        if (demand.readSamples(bytes) > 1) {
            demand.history.read(bytes, week);
        }
        return demand;
    }

    /** Returns the layout. */
    private byte readSamples(ByteBuffer bytes) {
        byte layout = bytes.get();
        if (layout > LAYOUT) {
            throw new IllegalArgumentException("demand layout " + layout + " is from a later release");
        }
        latestMs = bytes.getLong();
        growthMhzPerSecond = bytes.getFloat();
        kept = Byte.toUnsignedInt(bytes.get());
        estimate = Estimate.read(bytes, layout > 1);
        recent = new int[2 * (kept + 1)];
        for (int i = 0; i < kept; i++) {
            setAgeMs(i, bytes.getInt());
            setSampleMhz(i, bytes.getFloat());
        }
        return layout;
    }
}
