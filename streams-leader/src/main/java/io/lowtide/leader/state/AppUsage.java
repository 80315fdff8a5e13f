package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppClass;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.state.HistoryState;
import io.lowtide.leader.state.store.Keys;
import io.lowtide.model.Trend;

/** Takes an application's samples, and says what they show: its demand, its memory in use, its fastest rise and its class. */
public final class AppUsage {

    /** The share of an application's promised and unused memory that is kept free for it to grow into. */
    private static final double MEMORY_MARGIN_SHARE = 0.2;

    /**
     * On a saturated server, its history takes this many times what it got. A guess that is too low would overload the server at
     * each repeat, and one that is too high is corrected at the next.
     */
    private static final double SATURATED_PEAK_FACTOR = 1.5;

    private final Cluster cluster;
    private final App app;

    AppUsage(Cluster cluster, App app) {
        this.cluster = cluster;
        this.app = app;
    }

    /** Takes a sample at the cluster's clock. */
    public void observe(double cpuMhz) {
        app.edit();
        learn(cpuMhz, cluster.nowMs());
    }

    /** Takes a sample without having its server stored whole. */
    void learn(double cpuMhz, long timeMs) {
        app.editLogged().setSeenMs(timeMs);
        app.demand().observe(timeMs, cpuMhz, cluster.window());
    }

    /** Adds its latest sample to its history, once its server's report has shown whether it got all that it wanted. */
    void recordHistory(long timeMs) {
        app.editLogged();
        if (app.history()
                .record(
                        timeMs,
                        cluster.reportPeriodMs(),
                        demandMhz(SATURATED_PEAK_FACTOR),
                        app.stagger,
                        cluster.calendar())) {
            saveHistory();
        }
    }

    /** The newest part of a history is stored with the server. That is stored anew too, so that the two parts agree. */
    void saveHistory() {
        app.edit();
        cluster.changes()
                .put(Keys.HISTORY + app.id(), new HistoryState(app.history().saveWeek()));
    }

    /** Rescales its history, for when its replicas come to share the demand differently. */
    public void scaleDemand(double factor) {
        app.edit();
        app.demand().scale(factor);
        if (app.host == null) {
            cluster.pending().store(requireNonNull(app.action));
        } else if (!app.history().isEmpty()) {
            saveHistory();
        }
    }

    /** Its latest sample. On a saturated server it is taken to want more than it got, up to its size. */
    double assumedDemandMhz() {
        return demandMhz(1);
    }

    private double demandMhz(double leastFactorIfSaturated) {
        double measured = app.demand().latestMhz();
        if (app.host == null || !app.host.reports().saturated()) {
            return measured;
        }
        double raised =
                measured * Math.max(leastFactorIfSaturated, app.host.reports().saturationFactor());
        return app.sizeMhz() > 0 ? Math.max(measured, Math.min(app.sizeMhz(), raised)) : raised;
    }

    /** The memory in use that a report gives, as it is stored: 0 if it was not measured. */
    public static float memorySample(AppLoad listed) {
        Double usedMib = listed.getMemoryUsedMib();
        return usedMib == null ? 0 : Math.max(1, usedMib.floatValue());
    }

    public void observeMemory(float usedMib) {
        app.edit();
        learnMemory(usedMib);
    }

    /** A reading that is missing leaves the last one, since an application seldom gives memory back. */
    void learnMemory(float usedMib) {
        if (usedMib > 0) {
            app.editLogged().setMemoryUsedMib(usedMib);
        }
    }

    public boolean memoryMeasured() {
        return app.stored.getMemoryUsedMib() > 0;
    }

    /** Its memory in use. Until that is measured, it is the promised memory divided by memoryOvercommitRatio. */
    public double memoryUsedMib() {
        return memoryMeasured()
                ? app.stored.getMemoryUsedMib()
                : app.memoryMib() / Math.max(1, cluster.settings().getMemoryOvercommitRatio());
    }

    /** The memory to keep for it: what it uses, and a part of what it may still take. */
    public double memoryWithMarginMib() {
        double usedMib = memoryUsedMib();
        return memoryMeasured() ? usedMib + MEMORY_MARGIN_SHARE * Math.max(0, app.memoryMib() - usedMib) : usedMib;
    }

    /** The fastest rise of its demand (λ): as declared, or else as learned. */
    public double growthMhzPerSecond() {
        AppTraits traits = app.traits();
        Double declared = traits == null ? null : traits.getPeakGrowthMhzPerSecond();
        return declared == null ? app.demand().growthMhzPerSecond() : declared;
    }

    public AppClass appClass() {
        return app.stored.getAppClass();
    }

    /** Whether it arrived or changed class in the interval before the latest plan. */
    public boolean classIsNew() {
        return app.stored.getClassChangedPlan() == cluster.clock().plans() - 1;
    }

    /** Its class as of its last sample. */
    Trend trend() {
        return switch (appClass()) {
            case RI -> Trend.RI;
            case MI -> Trend.MI;
            case S, UNKNOWN -> Trend.S;
            case MD -> Trend.MD;
            case RD -> Trend.RD;
        };
    }
}
