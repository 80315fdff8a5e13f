package io.lowtide.model;

import java.util.Optional;

/** Looks for the time between an application's bursts, when one has just begun. */
final class CycleSearch {
    private static final int LONGEST_SLOTS = 2 * Periods.DAY_SLOTS;

    /** Of any bursts that are a multiple of five minutes apart, every third is a whole number of slots from the last. */
    private static final int BURSTS_TRIED = 3;

    /** A cycle is judged over about this many of its repeats. */
    private static final int REPEATS_JUDGED = 4;

    record Cycle(int slots, Agreement agreement) {}

    private CycleSearch() {}

    static int memorySlots(int cycleSlots) {
        return Math.max(Period.CYCLE.memorySlots, REPEATS_JUDGED * cycleSlots);
    }

    /** Of the times back to the last few rises of this height, the one that would have foretold the history best. */
    static Optional<Cycle> best(DemandHistory history, double riseMhz) {
        Cycle best = null;
        int tried = 0;
        for (int ago = 2; ago <= LONGEST_SLOTS && tried < BURSTS_TRIED; ago++) {
            // The day is a period already, and one that gives way to the week.
            if (history.roseBy(ago, riseMhz) && Math.abs(ago - Periods.DAY_SLOTS) > 1) {
                tried++;
                // Any two bursts agree with their own gap, so a cycle must also have had the time to fail once.
                if (history.peakMhz(2 * ago + 1) < 0) {
                    break;
                }
                Cycle cycle = new Cycle(ago, agreement(history, ago));
                if (best == null || cycle.agreement().score() > best.agreement().score()) {
                    best = cycle;
                }
            }
        }
        return Optional.ofNullable(best);
    }

    private static Agreement agreement(DemandHistory history, int cycleSlots) {
        Agreement agreement = new Agreement();
        int memorySlots = memorySlots(cycleSlots);
        int before = -1;
        int beforeThen = -1;
        for (int ago = memorySlots; ago >= 0; ago--) {
            int now = history.peakMhz(ago);
            int then = history.peakMhz(ago + cycleSlots);
            if (Math.min(Math.min(now, then), Math.min(before, beforeThen)) >= 0) {
                agreement.add((float) (now - before), (float) (then - beforeThen), memorySlots);
            }
            before = now;
            beforeThen = then;
        }
        return agreement;
    }
}
