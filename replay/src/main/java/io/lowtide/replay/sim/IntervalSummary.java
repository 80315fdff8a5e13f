package io.lowtide.replay.sim;

import java.util.List;

/**
 * The cluster at the end of an interval.
 *
 * @param watts the mean over the interval
 * @param regions a digit for each server: its region, or 0 if it is off
 * @param loads a digit for each server: 0 if it is off, 1 to 4 for the quarters of its capacity, and 5 if it is overloaded
 * @param local requests for more CPU that their server settled alone
 * @param inCluster requests for more CPU for which their server turned to the leader
 * @param efficiency the paper's ξ
 */
public record IntervalSummary(
        int interval,
        double watts,
        double demandMhz,
        String regions,
        String loads,
        List<Integer> appsByClass,
        int local,
        int inCluster,
        double efficiency) {

    /** The servers that are off, then those in R1 to R5. */
    public int[] serversByRegion() {
        return count(regions);
    }

    /** The servers that are off, then those in each quarter, then the overloaded ones. */
    public int[] serversByLoad() {
        return count(loads);
    }

    private static int[] count(String digits) {
        int[] counts = new int[6];
        digits.chars().forEach(digit -> counts[digit - '0']++);
        return counts;
    }
}
