package io.lowtide.model;

import java.util.List;

/** Sums the same histories again and again, and adds up only the slots that have changed since the last time. */
public final class HistorySum {
    private List<DemandHistory> summed = List.of();
    private int[] sumMhz = {};
    private long rewrites;
    private long earliestSlot;

    /** The same as {@link DemandHistory#sum}. Not to be changed. */
    public int[] of(List<DemandHistory> histories) {
        long rewritesNow = 0;
        long earliest = Long.MAX_VALUE;
        long latest = 0;
        for (DemandHistory history : histories) {
            rewritesNow += history.rewrites();
            earliest = Math.min(earliest, history.slot());
            latest = Math.max(latest, history.slot());
        }
        if (histories.isEmpty()
                || !histories.equals(summed)
                || rewritesNow != rewrites
                || latest - earliestSlot >= DemandHistory.SLOTS) {
            sumMhz = DemandHistory.sum(histories);
        } else {
            sumMhz = sumMhz.clone();
            for (long slot = earliestSlot; slot <= latest; slot++) {
                int index = DemandHistory.index(slot);
                sumMhz[index] = 0;
                for (DemandHistory history : histories) {
                    sumMhz[index] += history.mhzAt(index);
                }
            }
        }
        summed = histories;
        rewrites = rewritesNow;
        earliestSlot = earliest;
        return sumMhz;
    }
}
