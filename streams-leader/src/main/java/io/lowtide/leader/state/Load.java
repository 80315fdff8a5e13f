package io.lowtide.leader.state;

import io.lowtide.model.Outlook;
import io.lowtide.policy.LoadView;
import java.util.List;

/**
 * What some applications ask of a server's CPU.
 *
 * @param nowMhz the latest demand (a), or the policy's guess before the first sample
 * @param futureMhz the demand that each one's class leads the paper to expect
 * @param meanMhz the expected demand in the coming intervals
 * @param variance the spread around that, in MHz²
 * @param soonMhz the peak that their rhythms foretell for the time that a wake and a move take, and at least the mean
 * @param laterMhz their foretold peak if two more hours are included
 * @param growthMhzPerSecond the sum of the fastest rises (λ)
 */
public record Load(
        int apps,
        double nowMhz,
        double futureMhz,
        double meanMhz,
        double variance,
        double soonMhz,
        double laterMhz,
        double growthMhzPerSecond,
        double sizeMhz)
        implements LoadView {
    public static final Load NONE = steady(0);

    /** CPU use that belongs to no application. */
    public static Load steady(double mhz) {
        return new Load(0, mhz, mhz, mhz, 0, mhz, mhz, 0, 0);
    }

    @Override
    public double classForecastMhz() {
        return futureMhz;
    }

    public Load plus(Load other) {
        return new Load(
                apps + other.apps,
                nowMhz + other.nowMhz,
                futureMhz + other.futureMhz,
                meanMhz + other.meanMhz,
                variance + other.variance,
                soonMhz + other.soonMhz,
                laterMhz + other.laterMhz,
                growthMhzPerSecond + other.growthMhzPerSecond,
                sizeMhz + other.sizeMhz);
    }

    public Load plusAll(List<App> others) {
        Load sum = this;
        for (App app : others) {
            sum = sum.plus(app.load());
        }
        return sum;
    }

    /** The load with only a share of the demand. Their size stays. */
    public Load times(double share) {
        return new Load(
                apps,
                nowMhz * share,
                futureMhz * share,
                meanMhz * share,
                variance * share * share,
                soonMhz * share,
                laterMhz * share,
                growthMhzPerSecond * share,
                sizeMhz);
    }

    /** The load with its latest demand cut down to the expected one. */
    public Load withoutBurst() {
        return new Load(
                apps,
                Math.min(nowMhz, meanMhz),
                futureMhz,
                meanMhz,
                variance,
                soonMhz,
                laterMhz,
                growthMhzPerSecond,
                sizeMhz);
    }

    /** Worst-case demand two intervals ahead (g). */
    public double projectedMhz(double intervalSeconds) {
        return Outlook.projectedMhz(nowMhz, growthMhzPerSecond, intervalSeconds, 2);
    }
}
