package io.lowtide.model;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Learns a server's power curve from its meter.
 *
 * <p>A meter may give the mean of the last minutes without saying so, which would flatten the curve. So one curve is
 * fitted for each of a few spans, against the loads of that span, and the one with the least error stands.
 */
public final class CurveLearner {
    /** The longest time over which a meter is taken to average. */
    public static final long LONGEST_AVERAGE_MS = Duration.ofMinutes(20).toMillis();

    private static final long[] SPANS_MS = {1, LONGEST_AVERAGE_MS / 4, LONGEST_AVERAGE_MS / 2, LONGEST_AVERAGE_MS};
    private static final byte LAYOUT = 1;
    private static final long LEAST_STEP_MS = 20_000;
    private static final long STUCK_AFTER_MS = Duration.ofHours(1).toMillis();
    private static final double FADING_MS = (double) Duration.ofDays(30).toMillis();
    private static final int LEAST_SAMPLES = 30;
    private static final int SAMPLES_BETWEEN_FITS = 10;

    /** A reading this many times above or below the recent ones is a fault of the meter. */
    private static final double MOST_JUMP = 6;

    private final List<CurveFit> fits =
            Stream.generate(CurveFit::new).limit(SPANS_MS.length).toList();

    /** Oldest first. A reading's load applies to the time since the reading before it. */
    private final List<Reading> recent = new ArrayList<>();

    private long changedMs;
    private int samples;

    private record Reading(long timeMs, float load, float watts) {}

    /** Takes a reading, with the load since the last. Returns whether the curve is worth fitting anew. */
    public boolean observe(long timeMs, double load, double watts, long longestGapMs) {
        Reading last = recent.isEmpty() ? null : recent.get(recent.size() - 1);
        if (last == null || timeMs < last.timeMs() || timeMs - last.timeMs() > longestGapMs) {
            recent.clear();
            changedMs = timeMs;
            recent.add(new Reading(timeMs, (float) load, (float) watts));
            return false;
        }
        if (timeMs - last.timeMs() < LEAST_STEP_MS) {
            return false;
        }
        boolean plausible = plausible(watts);
        recent.add(new Reading(timeMs, (float) load, (float) watts));
        while (timeMs - recent.get(1).timeMs() >= LONGEST_AVERAGE_MS) {
            recent.remove(0);
        }
        // An unchanged figure may come from a meter that is stuck, or has not been updated yet.
        if ((float) watts == last.watts()) {
            return false;
        }
        changedMs = timeMs;
        if (!plausible || timeMs - recent.get(0).timeMs() < LONGEST_AVERAGE_MS) {
            return false;
        }
        double kept = FADING_MS / (FADING_MS + (double) (timeMs - last.timeMs()));
        for (int span = 0; span < SPANS_MS.length; span++) {
            fits.get(span).add(weights(timeMs, SPANS_MS[span]), watts, kept);
        }
        return ++samples >= LEAST_SAMPLES && samples % SAMPLES_BETWEEN_FITS == 0;
    }

    /** Whether a reading is near enough to the recent ones to be believed. */
    public boolean plausible(double watts) {
        double[] sorted = recent.stream().mapToDouble(Reading::watts).sorted().toArray();
        double median = sorted.length == 0 ? watts : sorted[sorted.length / 2];
        return watts > median / MOST_JUMP && watts < median * MOST_JUMP;
    }

    private double[] weights(long nowMs, long spanMs) {
        double[] weights = new double[CurveFit.POINTS];
        for (int index = 1; index < recent.size(); index++) {
            long coveredMs =
                    recent.get(index).timeMs() - Math.max(recent.get(index - 1).timeMs(), nowMs - spanMs);
            CurveFit.addWeight(weights, recent.get(index).load(), (double) Math.max(0, coveredMs) / (double) spanMs);
        }
        return weights;
    }

    /** Whether the meter has given one figure for too long to be working. */
    public boolean stuck() {
        return !recent.isEmpty() && recent.get(recent.size() - 1).timeMs() - changedMs >= STUCK_AFTER_MS;
    }

    /** Forgets the recent loads, after a time in which power did not follow the curve. */
    public void interrupt() {
        recent.clear();
    }

    /** Watts at evenly spaced loads. To be called once {@link #observe} has returned true. */
    public List<Double> curve(PowerCurve prior) {
        return fits.stream()
                .map(fit -> fit.solve(prior))
                .min(Comparator.comparingDouble(CurveFit.Solution::squaredError))
                .orElseThrow()
                .watts();
    }

    public ByteBuffer toBytes() {
        ByteBuffer bytes = ByteBuffer.allocate(13 + fits.size() * CurveFit.BYTES + 16 * recent.size());
        bytes.put(LAYOUT).putLong(changedMs).putInt(samples);
        fits.forEach(fit -> fit.write(bytes));
        recent.forEach(reading ->
                bytes.putLong(reading.timeMs()).putFloat(reading.load()).putFloat(reading.watts()));
        return bytes.flip();
    }

    public static CurveLearner fromBytes(ByteBuffer stored) {
        ByteBuffer bytes = stored.duplicate();
        if (bytes.get() > LAYOUT) {
            throw new IllegalArgumentException("the learned curve is from a later release");
        }
        CurveLearner learner = new CurveLearner();
        learner.changedMs = bytes.getLong();
        learner.samples = bytes.getInt();
        learner.fits.forEach(fit -> fit.read(bytes));
        while (bytes.hasRemaining()) {
            learner.recent.add(new Reading(bytes.getLong(), bytes.getFloat(), bytes.getFloat()));
        }
        return learner;
    }
}
