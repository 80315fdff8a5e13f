package io.lowtide.leader.state;

import io.lowtide.model.LocalCalendar;
import io.lowtide.model.Rhythm;
import io.lowtide.model.Window;
import java.util.List;

/**
 * How fast a server's applications rise.
 *
 * @param windowChangeMhz the sum of their changes over the window (c^w)
 * @param squaredPeaks the sum of the squares of their fastest rises (λ)
 */
public record Growth(double windowChangeMhz, double squaredPeaks) {

    /** Demand keeps to its rhythm while it is at most this many times the foretold peak. */
    private static final double AS_FORETOLD = 1.1;

    /** A wake is over within the present slot and the next. */
    private static final int SLOTS_AHEAD = 1;

    static Growth of(List<App> apps, Window window, LocalCalendar calendar) {
        double changeMhz = 0;
        double squaredPeaks = 0;
        for (App app : apps) {
            // An application that has just jumped to its peak has the fastest rise, and no room for another.
            double roomMhz =
                    Math.max(0, ceilingMhz(app, calendar) - app.demand().latestMhz());
            double peak = Math.min(app.usage().growthMhzPerSecond(), roomMhz / window.intervalSeconds());
            // A saturated server shows no rise, however much more is wanted.
            double hiddenMhz = app.usage().assumedDemandMhz() - app.demand().latestMhz();
            changeMhz += Math.min(app.demand().windowChangeMhz(window) + hiddenMhz, roomMhz * window.intervals());
            squaredPeaks += peak * peak;
        }
        return new Growth(changeMhz, squaredPeaks);
    }

    /** Its size, or its foretold peak while it keeps to a proven rhythm. */
    private static double ceilingMhz(App app, LocalCalendar calendar) {
        double sizeMhz = app.sizeMhz() > 0 ? app.sizeMhz() : Double.POSITIVE_INFINITY;
        Rhythm rhythm = app.history().rhythm();
        double foretoldMhz = rhythm.proven() ? rhythm.foretoldPeakMhz(app.history(), SLOTS_AHEAD, calendar) : -1;
        return app.usage().assumedDemandMhz() <= AS_FORETOLD * foretoldMhz ? Math.min(sizeMhz, foretoldMhz) : sizeMhz;
    }
}
