package io.lowtide.leader.state;

import io.lowtide.model.Estimate;
import java.util.List;

/**
 * Sums over measured applications, from which {@link Forecast} learns what is typical.
 *
 * @param irregularMhz the demand of those with no proven rhythm
 * @param variance the variances of those with two samples or more, whose squared sizes are summed beside it
 */
record DemandSums(
        double levelMhz, double latestMhz, double irregularMhz, double sizeMhz, double variance, double squaredSize) {
    static DemandSums of(List<App> apps) {
        double level = 0;
        double latest = 0;
        double irregular = 0;
        double size = 0;
        double variance = 0;
        double squaredSize = 0;
        for (App app : apps) {
            Estimate estimate = app.demand().estimate();
            double scale = Forecast.scaleMhz(app);
            if (estimate.samples() > 0) {
                level += estimate.expectedMhz();
                irregular += app.history().rhythm().proven() ? 0 : app.usage().assumedDemandMhz();
                latest += app.demand().latestMhz();
                size += scale;
            }
            if (estimate.samples() > 1) {
                variance += estimate.variance();
                squaredSize += scale * scale;
            }
        }
        return new DemandSums(level, latest, irregular, size, variance, squaredSize);
    }

    DemandSums plus(DemandSums other) {
        return new DemandSums(
                levelMhz + other.levelMhz,
                latestMhz + other.latestMhz,
                irregularMhz + other.irregularMhz,
                sizeMhz + other.sizeMhz,
                variance + other.variance,
                squaredSize + other.squaredSize);
    }
}
