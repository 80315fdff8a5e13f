package io.lowtide.leader.state;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.AppState;
import io.lowtide.model.Trend;
import java.util.List;

/** The pipeline's second stage: puts an application in one of the paper's classes, RI to RD, by its window of demand (c^w). */
public final class Classifier {
    /** A hundredth of an application's size in a minute. */
    private static final double LEAST_GROWTH_SHARE_PER_SECOND = 0.01 / 60;

    private Classifier() {}

    /** The number of plans so far dates a change of class. */
    public static void classify(Cluster cluster, List<App> apps, long plans) {
        Settings settings = cluster.settings();
        for (App app : apps) {
            double ratio = app.demand().trendRatio(cluster.window(), growthMhzPerSecond(app));
            Trend next = Trend.of(ratio, settings.getModerateRatio(), settings.getRapidRatio());
            if (next != app.usage().trend()) {
                AppState state = app.editLogged();
                state.setAppClass(AppClass.valueOf(next.name()));
                state.setClassChangedPlan(plans);
            }
        }
    }

    /** A learned λ of a calm application is its own noise, against which any drift would look rapid. So it has a floor. */
    private static double growthMhzPerSecond(App app) {
        AppTraits traits = app.traits();
        double growth = app.usage().growthMhzPerSecond();
        double floor = LEAST_GROWTH_SHARE_PER_SECOND
                * Math.max(app.sizeMhz(), app.demand().latestMhz());
        return traits != null && traits.getPeakGrowthMhzPerSecond() != null ? growth : Math.max(growth, floor);
    }
}
