package io.lowtide.leader.state;

import io.lowtide.avro.Settings;
import io.lowtide.model.DemandHistory;
import io.lowtide.model.Estimate;
import io.lowtide.model.Periods;
import java.util.List;

/** Turns an application's history into a {@link Load}, using what is typical of the cluster while that is short. */
public final class Forecast {
    /** What is assumed of an application in a cluster that has measured none, as shares of its size. */
    private static final double FIRST_LEVEL = 0.2;

    private static final double FIRST_SPREAD = 0.25;
    /** The cluster's typical variance counts as this many samples. */
    private static final double PRIOR_SAMPLES = 3;
    /** A calm past never outweighs the prior by more than this, since calm applications burst too. */
    private static final double TRUSTED_SAMPLES = 36;

    /** A drift counts half when its square is this many times the variance of the cluster's sum. */
    private static final double DRIFT_NOISE_FACTOR = 8;

    private static final double DRIFT_SECONDS = 300;

    /** A move that takes longer than this is not made ahead of a rise. */
    private static final double LONGEST_LEAD_MS = 1_800_000;

    /** Two hours, which is about the shortest sleep that repays itself. */
    private static final int LATER_SLOTS = 8;

    private Forecast() {}

    /**
     * What a forecast depends on, besides its application.
     *
     * @param relativeLevel the cluster's demand over its applications' size, or -1
     * @param relativeVariance the typical variance of demand over squared size, or -1
     * @param commonDrift the share by which the cluster's demand runs ahead of its applications' levels
     */
    record Basis(
            Settings settings, double relativeLevel, double relativeVariance, double commonDrift, long longestWakeMs) {}

    static Load of(App app, Cluster cluster, Basis shared) {
        Settings settings = shared.settings();
        Estimate estimate = app.demand().estimate();
        double size = scaleMhz(app);

        double growth = app.usage().growthMhzPerSecond();
        if (!app.demand().measured()) {
            double mean = size * Math.max(FIRST_LEVEL, shared.relativeLevel());
            double now = cluster.unmeasuredDemand() == UnmeasuredDemand.TYPICAL_SHARE ? mean : size;
            return new Load(1, now, now, mean, square(FIRST_SPREAD * size), mean, mean, growth, size);
        }
        double typical = shared.relativeVariance() < 0 ? square(FIRST_SPREAD / 2) : shared.relativeVariance();
        double own = Math.min(estimate.samples() - 1, TRUSTED_SAMPLES);
        double variance = (own * estimate.variance() + PRIOR_SAMPLES * typical * size * size) / (own + PRIOR_SAMPLES);
        double now = app.usage().assumedDemandMhz();
        double future = app.usage()
                .trend()
                .futureMhz(
                        now,
                        growth * settings.getIntervalSeconds(),
                        settings.getModerateLookaheadIntervals(),
                        settings.getRapidLookaheadIntervals());
        // One that has made the step of its rhythm, and is expected to stay there, has made the common rise already.
        double mean = shared.commonDrift() > 0 && app.history().rhythm().proven()
                ? Math.max(
                        estimate.expectedMhz(),
                        Math.min(estimate.expectedMhz(), estimate.levelMhz()) * (1 + shared.commonDrift()))
                : estimate.expectedMhz() * (1 + shared.commonDrift());
        if (app.sizeMhz() >= Math.max(now, estimate.expectedMhz())) {
            // It cannot rise past its size, however much it has varied.
            mean = Math.min(mean, app.sizeMhz());
            variance = Math.min(variance, square(app.sizeMhz() - mean));
        }
        DemandHistory history = app.history();
        double leadMs = shared.longestWakeMs()
                + Math.min(LONGEST_LEAD_MS, 1000 * app.mobility().migrationSeconds())
                + (double) cluster.reportPeriodMs();
        int soonSlots = (int) Math.min(
                Periods.DAY_SLOTS,
                Math.max(0, (long) (app.demand().latestMs() + leadMs) / DemandHistory.SLOT_MS - history.slot()));
        double later =
                Math.max(mean, history.rhythm().foretoldPeakMhz(history, soonSlots + LATER_SLOTS, cluster.calendar()));
        double soon = later > mean
                ? Math.max(mean, history.rhythm().foretoldPeakMhz(history, soonSlots, cluster.calendar()))
                : mean;
        return new Load(1, now, future, mean, variance, soon, later, growth, app.sizeMhz());
    }

    /** Learns what is typical of the cluster's applications. */
    public static void learnPrior(Cluster cluster, double elapsedSeconds) {
        DemandSums sums = DemandSums.of(List.of());
        for (Server server : cluster.servers()) {
            sums = sums.plus(server.load().demandSums());
        }
        double level = sums.levelMhz();
        double variance = sums.variance();

        // Each application's level is an average, so it lags behind a daily cycle. The sum over the cluster is less
        // noisy and shows the change sooner. The gap counts only as far as it stands out from that noise.
        double ahead = sums.latestMhz() - level;
        double drift = level > 0 && ahead != 0
                ? ahead / level * square(ahead) / (square(ahead) + DRIFT_NOISE_FACTOR * variance)
                : 0;
        double weight = elapsedSeconds / (elapsedSeconds + DRIFT_SECONDS);
        cluster.statistics()
                .setPrior(
                        sums.sizeMhz() > 0 ? level / sums.sizeMhz() : -1,
                        sums.squaredSize() > 0 ? variance / sums.squaredSize() : -1,
                        cluster.statistics().basis().commonDrift() * (1 - weight)
                                + weight * Math.max(-0.25, Math.min(0.5, drift)));
        cluster.activity().recordDemand(sums.irregularMhz());
    }

    /** The level stands in for a size that is unknown. */
    static double scaleMhz(App app) {
        return Math.max(app.sizeMhz(), app.demand().estimate().levelMhz());
    }

    private static double square(double value) {
        return value * value;
    }
}
