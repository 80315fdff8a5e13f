package io.lowtide.leader.state;

import io.lowtide.model.Window;
import java.util.List;

/**
 * How fast a server's applications rise.
 *
 * @param windowChangeMhz the sum of their changes over the window (c^w)
 * @param squaredPeaks the sum of the squares of their fastest rises (λ)
 */
public record Growth(double windowChangeMhz, double squaredPeaks) {
    static Growth of(List<App> apps, Window window) {
        double changeMhz = 0;
        double squaredPeaks = 0;
        for (App app : apps) {
            changeMhz += app.demand().windowChangeMhz(window);
            squaredPeaks += app.growthMhzPerSecond() * app.growthMhzPerSecond();
        }
        return new Growth(changeMhz, squaredPeaks);
    }
}
