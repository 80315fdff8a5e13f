package io.lowtide.model;

import java.nio.ByteBuffer;

/**
 * Whether an application's demand repeats by the hour, the day or the week. Each period foretells that demand will
 * change as it did one period ago, and is trusted for as long as that mostly comes true.
 */
public final class Rhythm {
    private static final Period[] PERIODS = Period.values();

    static final int BYTES = 2 * Float.BYTES * PERIODS.length + Float.BYTES;

    /** The agreement from which a period is trusted. It is 1 if all comes true, 0.8 for five days in seven, and 0 for noise. */
    private static final double TRUSTED_AGREEMENT = 0.7;

    /** Changes count as evidence once they add up to about this share of the application's peak. */
    private static final double EVIDENCE_SHARE = 0.3;

    /** An hour is short, so chance repeats are common, and it needs this many times the evidence. */
    private static final double HOURLY_EVIDENCE = 20;

    /** For each period: twice the product of foretold and real change, and the sum of their squares. Both fade. */
    private final float[] sums = new float[2 * PERIODS.length];

    private float peakMhz;

    /** Judges each period by the slot that has just been filled. */
    void learn(DemandHistory history, Periods periods) {
        int latest = history.peakMhz(0);
        peakMhz = Math.max(latest, peakMhz * (1 - 1f / Period.WEEK.slots));
        for (int at = 0; at < PERIODS.length; at++) {
            Period period = PERIODS[at];
            int before = history.peakMhz(period.changeSlots);
            int then = history.peakMhz(periods.slots(period));
            int beforeThen = history.peakMhz(periods.slots(period) + period.changeSlots);
            if (before >= 0 && then >= 0 && beforeThen >= 0) {
                float change = (float) (latest - before);
                float foretold = (float) (then - beforeThen);
                float kept = 1 - 1f / period.memorySlots;
                sums[2 * at] = kept * sums[2 * at] + 2 * change * foretold;
                sums[2 * at + 1] = kept * sums[2 * at + 1] + change * change + foretold * foretold;
            }
        }
    }

    /** The highest recent demand. It fades over about a week. */
    public double peakMhz() {
        return peakMhz;
    }

    private double evidenceNeeded(Period period) {
        return 1 + EVIDENCE_SHARE * EVIDENCE_SHARE * peakMhz * peakMhz * (period == Period.HOUR ? HOURLY_EVIDENCE : 1);
    }

    private double evidence(Period period) {
        return sums[2 * period.index + 1];
    }

    private double agreement(Period period) {
        return sums[2 * period.index] / Math.max(1, evidence(period));
    }

    private boolean proven(Period period) {
        return evidence(period) >= evidenceNeeded(period) && agreement(period) >= TRUSTED_AGREEMENT;
    }

    /** Whether some period has foretold real changes. */
    public boolean proven() {
        return proven(Period.HOUR) || proven(Period.DAY) || proven(Period.WEEK);
    }

    /** Until there is evidence, the daily period is trusted, and the weekly one is if the daily one has proved right. */
    public boolean trusts(Period period) {
        if (evidence(period) >= evidenceNeeded(period)) {
            // If the week predicts better than the day, weekends differ, and the daily period would be wrong on them.
            return proven(period)
                    && !(period == Period.DAY && proven(Period.WEEK) && agreement(Period.WEEK) > agreement(Period.DAY));
        }
        return period == Period.DAY || (period == Period.WEEK && proven(Period.DAY));
    }

    /** The highest demand that a trusted period foretells from a history's present slot to some later, or -1 if none does. */
    public int foretoldPeakMhz(DemandHistory history, int slotsAhead, LocalCalendar calendar) {
        int peak = -1;
        if (history.isEmpty()) {
            return peak;
        }
        for (Period period : PERIODS) {
            if (trusts(period)) {
                int length = calendar.at(history.slot()).slots(period);
                peak = Math.max(peak, history.highestMhz(length - Math.min(slotsAhead, length - 1), length));
            }
        }
        return peak;
    }

    void write(ByteBuffer bytes) {
        for (float sum : sums) {
            bytes.putFloat(sum);
        }
        bytes.putFloat(peakMhz);
    }

    void read(ByteBuffer bytes) {
        for (int at = 0; at < sums.length; at++) {
            sums[at] = bytes.getFloat();
        }
        peakMhz = bytes.getFloat();
    }
}
