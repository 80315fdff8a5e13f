package io.lowtide.model;

import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * Whether an application's demand repeats by the day, the working day, the week or a cycle of its own. Each period foretells
 * that demand will change as it did one period ago, and is trusted for as long as that mostly comes true.
 */
public final class Rhythm {
    private static final Period[] PERIODS = Period.values();

    static final int BYTES = Agreement.BYTES * PERIODS.length + Float.BYTES + Short.BYTES;

    private static final double TRUSTED_SCORE = 0.7;

    /** One holiday weighs much in an application's first days, so the working day then needs only this score. */
    private static final double EARLY_SCORE = 0.4;

    /** Those days last until there is this many times the least evidence, which takes about four office days. */
    private static final double EARLY_EVIDENCE = 800;

    /** The week replaces a shorter period only with a lead that one holiday does not give it for long. */
    private static final double WEEKLY_LEAD = 0.05;

    /** Changes count as evidence once they add up to about this share of the application's peak. */
    private static final double EVIDENCE_SHARE = 0.3;

    /** Some cycle is likely to repeat by chance, so a cycle needs this many times the evidence. */
    private static final double CYCLE_EVIDENCE = 20;

    /** A working day with less than this share of the demand of an earlier one may have been a holiday. */
    private static final double HOLIDAY_SHARE = 0.6;

    private Agreement cycle = new Agreement();
    private final Agreement day = new Agreement();
    private final Agreement week = new Agreement();
    private final Agreement workingDay = new Agreement();
    private int cycleSlots = Periods.HOUR_SLOTS;
    private float peakMhz;

    /** What the agreements come to, worked out when they change, since every forecast asks. */
    private final Set<Period> trusted = EnumSet.of(Period.DAY);

    private boolean proven;

    /** Judges each period by the slot that has just been filled. */
    void learn(DemandHistory history, Periods periods) {
        int latest = history.peakMhz(0);
        peakMhz = Math.max(latest, peakMhz * (1 - 1f / Periods.WEEK_SLOTS));
        for (Period period : PERIODS) {
            int before = history.peakMhz(period.changeSlots);
            int then = foretold(period, history, periods, 0, 0);
            int beforeThen = foretold(period, history, periods, -period.changeSlots, -period.changeSlots);
            if (before >= 0 && then >= 0 && beforeThen >= 0) {
                agreement(period)
                        .add(
                                (float) (latest - before),
                                (float) (then - beforeThen),
                                period == Period.CYCLE ? CycleSearch.memorySlots(cycleSlots) : period.memorySlots);
            }
        }
        if (history.roseBy(0, EVIDENCE_SHARE * peakMhz) && !anyProven()) {
            CycleSearch.best(history, EVIDENCE_SHARE * peakMhz)
                    .filter(found -> proves(found.agreement(), Period.CYCLE))
                    .ifPresent(found -> {
                        cycleSlots = found.slots();
                        cycle = found.agreement();
                    });
        }
        conclude();
    }

    private void conclude() {
        proven = anyProven();
        trusted.clear();
        for (Period period : PERIODS) {
            if (deservesTrust(period)) {
                trusted.add(period);
            }
        }
    }

    /** The highest recent demand. It fades over about a week. */
    public double peakMhz() {
        return peakMhz;
    }

    /** The length of {@link Period#CYCLE}. */
    public int cycleSlots() {
        return cycleSlots;
    }

    private Agreement agreement(Period period) {
        return switch (period) {
            case CYCLE -> cycle;
            case DAY -> day;
            case WEEK -> week;
            case WORKING_DAY -> workingDay;
        };
    }

    private double evidenceNeeded(Period period) {
        return 1 + EVIDENCE_SHARE * EVIDENCE_SHARE * peakMhz * peakMhz * (period == Period.CYCLE ? CYCLE_EVIDENCE : 1);
    }

    private boolean proves(Agreement agreement, Period period) {
        return agreement.evidence() >= evidenceNeeded(period) && agreement.score() >= TRUSTED_SCORE;
    }

    private boolean proven(Period period) {
        return proves(agreement(period), period);
    }

    /** Whether some period has foretold real changes. */
    public boolean proven() {
        return proven;
    }

    public boolean trusts(Period period) {
        return trusted.contains(period);
    }

    private boolean anyProven() {
        return proven(Period.CYCLE) || proven(Period.DAY) || proven(Period.WEEK) || proven(Period.WORKING_DAY);
    }

    /** Until there is evidence, the daily period is trusted, and the weekly one is if the daily one has proved right. */
    private boolean deservesTrust(Period period) {
        if (agreement(period).evidence() < evidenceNeeded(period)) {
            return period == Period.DAY || (period == Period.WEEK && proven(Period.DAY));
        }
        boolean early = period == Period.WORKING_DAY && workingDay.evidence() < EARLY_EVIDENCE * evidenceNeeded(period);
        // If the week predicts better, some of its days differ, and the other days would be wrong for them.
        return agreement(period).score() >= (early ? EARLY_SCORE : TRUSTED_SCORE)
                && (period == Period.CYCLE
                        || !proven(Period.WEEK)
                        || week.score() <= agreement(period).score() + WEEKLY_LEAD);
    }

    /** The highest demand that a trusted period foretells from a history's present slot to some later, or -1 if none does. */
    public int foretoldPeakMhz(DemandHistory history, int slotsAhead, LocalCalendar calendar) {
        int peak = -1;
        if (history.isEmpty()) {
            return peak;
        }
        for (Period period : PERIODS) {
            if (trusts(period)) {
                peak = Math.max(peak, foretold(period, history, calendar.at(history.slot()), 0, slotsAhead));
            }
        }
        return peak;
    }

    /** The highest demand that one period foretells for a span, whose ends are counted from the present slot. */
    private int foretold(Period period, DemandHistory history, Periods periods, int first, int last) {
        return switch (period) {
            case CYCLE -> history.highestMhzBefore(cycleSlots, first, last);
            case DAY -> history.highestMhzBefore(periods.daySlots(), first, last);
            case WEEK -> history.highestMhzBefore(periods.weekSlots(), first, last);
            case WORKING_DAY ->
                Math.max(
                        lastWorkingDay(
                                history, periods.workingDays(), first, Math.min(last, periods.slotsToMidnight() - 1)),
                        lastWorkingDay(history, periods.nextWorkingDays(), periods.slotsToMidnight(), last));
        };
    }

    /** What the last working day foretells, or an earlier one if those since seem to have been holidays. */
    private static int lastWorkingDay(DemandHistory history, List<Integer> lengths, int first, int last) {
        int peak = -1;
        for (int at = 0; at < lengths.size() && first <= last; at++) {
            int earlier = history.highestMhzBefore(lengths.get(at), first, last);
            peak = peak < HOLIDAY_SHARE * earlier ? earlier : peak;
        }
        return peak;
    }

    void write(ByteBuffer bytes) {
        cycle.write(bytes);
        day.write(bytes);
        week.write(bytes);
        bytes.putFloat(peakMhz);
    }

    void read(ByteBuffer bytes) {
        cycle.read(bytes);
        day.read(bytes);
        week.read(bytes);
        peakMhz = bytes.getFloat();
    }

    /** What 0.3.0 does not store. It goes last, where a leader of that release in the same federation passes over it. */
    void writeTail(ByteBuffer bytes) {
        workingDay.write(bytes);
        bytes.putShort((short) cycleSlots);
    }

    void readTail(ByteBuffer bytes) {
        if (bytes.hasRemaining()) {
            workingDay.read(bytes);
            cycleSlots = bytes.getShort();
        }
        conclude();
    }
}
