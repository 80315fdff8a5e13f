package io.lowtide.model;

import java.util.List;

/** How one application's demand has moved together with other applications', over the slots known of its history. */
public final class Correlation {
    /** A weaker correlation is taken for chance. */
    private static final double LEAST_CORRELATION = 0.35;

    private static final int LEAST_SLOTS = 8;

    /** The application's demand less its mean, and 0 where it is not known. */
    private final float[] centredMhz = new float[DemandHistory.SLOTS];

    private final float[] known = new float[DemandHistory.SLOTS];
    private final int slots;
    private final double variance;

    /** The histories are those of applications that move as one. */
    public Correlation(List<DemandHistory> histories) {
        this(histories.get(0), DemandHistory.sum(histories));
    }

    /** For a sum that is at hand, over the slots that its first history knows. */
    public Correlation(DemandHistory first, int[] sumMhz) {
        long totalMhz = 0;
        int count = 0;
        for (int index = 0; index < sumMhz.length; index++) {
            if (first.knows(index)) {
                known[index] = 1;
                count++;
                totalMhz += sumMhz[index];
            }
        }
        double meanMhz = (double) totalMhz / Math.max(1, count);
        double squares = 0;
        for (int index = 0; count >= LEAST_SLOTS && index < sumMhz.length; index++) {
            centredMhz[index] = (float) (known[index] * (sumMhz[index] - meanMhz));
            squares += (double) centredMhz[index] * centredMhz[index];
        }
        slots = count;
        variance = squares / Math.max(1, count);
    }

    /** In MHz², and 0 while too little is known. */
    public double variance() {
        return variance;
    }

    /** The covariance with a sum of histories, in MHz², as far as it stands out from chance. */
    public double covariance(int[] othersMhz) {
        double products = 0;
        double sum = 0;
        double squares = 0;
        for (int index = 0; index < othersMhz.length; index++) {
            double other = known[index] * (double) othersMhz[index];
            products += centredMhz[index] * other;
            sum += other;
            squares += other * other;
        }
        double covariance = products / Math.max(1, slots);
        double othersVariance =
                Math.max(0, squares / Math.max(1, slots) - sum * sum / Math.max(1.0, (double) slots * slots));
        return Math.abs(covariance) > LEAST_CORRELATION * Math.sqrt(variance * othersVariance) ? covariance : 0;
    }
}
