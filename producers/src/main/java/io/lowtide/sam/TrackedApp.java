package io.lowtide.sam;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.Settings;
import io.lowtide.model.Demand;
import io.lowtide.model.Outlook;
import io.lowtide.model.Window;

/** An application as its server's manager knows it. */
final class TrackedApp {
    private final Demand demand = new Demand();
    /** What the leader said to expect, which stands until there are samples to go by. */
    private double expectedMhz;

    private double expectedGrowthMhzPerSecond;
    private AppLoad sample;
    long lastListing;

    TrackedApp(AppLoad sample) {
        this.sample = sample;
    }

    void expect(double mhz, double growthMhzPerSecond) {
        expectedMhz = mhz;
        expectedGrowthMhzPerSecond = growthMhzPerSecond;
    }

    void setSample(AppLoad next) {
        sample = next;
    }

    /** Its latest sample, learned or not, or else its last known demand. */
    double currentMhz() {
        Double cpuMhz = sample.getCpuMhz();
        return cpuMhz == null ? demandMhz() : cpuMhz;
    }

    /** Adds its latest sample to its history, and returns whether demand rose. */
    boolean learnSample(long timeMs, Window window) {
        Double cpuMhz = sample.getCpuMhz();
        if (cpuMhz == null) {
            return false;
        }
        boolean comparable = demand.measured() || expectedMhz > 0;
        double before = demandMhz();
        demand.observe(timeMs, cpuMhz, window);
        return comparable && demand.latestMhz() > before;
    }

    AppLoad sample() {
        return sample;
    }

    boolean measured() {
        return sample.getCpuMhz() != null;
    }

    private double demandMhz() {
        return demand.measured() ? demand.latestMhz() : expectedMhz;
    }

    /** Worst-case demand two intervals ahead (g). */
    double projectedMhz(Window window) {
        AppTraits traits = sample.getTraits();
        Double declared = traits == null ? null : traits.getPeakGrowthMhzPerSecond();
        double learned = demand.estimate().samples() < 2 ? expectedGrowthMhzPerSecond : demand.growthMhzPerSecond();
        return Outlook.projectedMhz(demandMhz(), requireNonNullElse(declared, learned), window.intervalSeconds(), 2);
    }

    boolean movable() {
        AppTraits traits = sample.getTraits();
        MoveLimits limits = sample.getMoveLimits();
        return (traits == null
                        || traits.getRules() == null
                        || !traits.getRules().getPinned())
                && (limits == null || limits.getImmovable() == null);
    }

    /** The cost of a move and of a replica (p + q). A second is added so that among moves that cost nothing, the fewest win. */
    double costSeconds(Settings settings) {
        AppTraits traits = sample.getTraits();
        double copySeconds = sample.getMemoryMib() / settings.getMigrationMibPerSecond();
        return 1
                + (traits == null
                        ? copySeconds
                        : requireNonNullElse(traits.getMigrationCostSeconds(), copySeconds)
                                + requireNonNullElse(traits.getScaleOutCostSeconds(), 0.0));
    }
}
