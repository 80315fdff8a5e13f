package io.lowtide.model;

import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.Map;

/** The paper's efficiency (ξ): normalised performance over normalised power, averaged by region. */
public final class Efficiency {
    private final Map<Region, DoubleSummaryStatistics> byRegion = new EnumMap<>(Region.class);

    /** A server's efficiency in a region: α/β at the region's middle. */
    public static double of(Hardware hardware, Region region) {
        double load =
                (hardware.boundaries().lowEnd(region) + hardware.boundaries().highEnd(region)) / 2;
        double watts = hardware.curve().watts(load);
        return watts == 0 ? 0 : load * hardware.curve().fullWatts() / watts;
    }

    /** The paper's E_saved: an estimate from the two efficiencies alone. */
    public static double savedEnergy(double baselineEnergy, double baselineEfficiency, double managedEfficiency) {
        return managedEfficiency == 0 ? 0 : baselineEnergy * (1 - baselineEfficiency / managedEfficiency);
    }

    /** Counts one running server. */
    public void add(Hardware hardware, Region region) {
        byRegion.computeIfAbsent(region, unused -> new DoubleSummaryStatistics())
                .accept(of(hardware, region));
    }

    /** The mean over the regions that hold a server, or 0 if none does. */
    public double ofCluster() {
        return byRegion.values().stream()
                .mapToDouble(DoubleSummaryStatistics::getAverage)
                .average()
                .orElse(0);
    }
}
