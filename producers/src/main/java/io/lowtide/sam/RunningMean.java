package io.lowtide.sam;

import org.jspecify.annotations.Nullable;

/** The mean of the values added since it was last taken. */
final class RunningMean {
    private double sum;
    private int count;

    void add(double value) {
        sum += value;
        count++;
    }

    /** Null if there were none. */
    @Nullable
    Double getAndReset() {
        Double mean = count == 0 ? null : sum / count;
        sum = 0;
        count = 0;
        return mean;
    }
}
