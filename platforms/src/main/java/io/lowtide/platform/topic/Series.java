package io.lowtide.platform.topic;

/** One series of a guest or server: its latest value or rate, and their mean over the present interval. */
final class Series {
    final SeriesRule rule;

    /** Its latest sample's time by its sender's clock, and by the reader's. */
    long sentMs = Long.MIN_VALUE;

    long timeMs = Long.MIN_VALUE;
    long arrivalMs = Long.MIN_VALUE;

    private double total = Double.NaN;
    private double latest = Double.NaN;
    private double weightedSum;
    private double weight;

    Series(SeriesRule rule) {
        this.rule = rule;
    }

    /** Returns false for a sample that came twice, or after a later one. One from before the horizon no longer counts. */
    boolean add(Sample sample, long ownTimeMs, long horizonMs) {
        boolean continues = timeMs >= horizonMs;
        if (continues && sample.sentMs() <= sentMs) {
            return false;
        }
        double seconds = continues ? (double) (sample.sentMs() - sentMs) / 1000 : Double.NaN;
        // A counter that has fallen was reset, and what it counted meanwhile is not known.
        double value = rule.counter() ? (sample.value() - total) / seconds : sample.value();
        latest = value >= 0 && Double.isFinite(value) ? value : Double.NaN;
        if (!Double.isNaN(latest)) {
            weightedSum += latest * (rule.counter() ? seconds : 1);
            weight += rule.counter() ? seconds : 1;
        }
        total = sample.value();
        sentMs = sample.sentMs();
        timeMs = ownTimeMs;
        return true;
    }

    /** NaN if it is not known. */
    double value() {
        return rule.quantity().averaged() && weight > 0 ? weightedSum / weight : latest;
    }

    void endInterval() {
        weightedSum = 0;
        weight = 0;
    }
}
