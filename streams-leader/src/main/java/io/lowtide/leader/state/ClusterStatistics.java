package io.lowtide.leader.state;

import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.store.Stored;
import org.jspecify.annotations.Nullable;

/** What has been learned of a cluster as a whole: what its applications are like, and how much overload it has had. */
public final class ClusterStatistics {
    /** Server time counts for less as it ages, over about this span. */
    private static final double FADING_SECONDS = 86_400;

    private final Cluster cluster;
    private final Stored<ClusterState> stored;
    private long longestWakeMs = -1;
    private Forecast.@Nullable Basis basis;

    ClusterStatistics(Cluster cluster, Stored<ClusterState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** How many servers report, and the sum of their overloaded shares. */
    public record OverloadSample(int awakeServers, double overloadedServers) {}

    /** Adds the overload that the servers last reported, for the time since the last plan, and returns it. */
    public OverloadSample recordOverload(double elapsedSeconds) {
        int awake = 0;
        double overloaded = 0;
        for (Server server : cluster.servers()) {
            if (server.reporting()) {
                awake++;
                overloaded += server.reports().overloadedShare();
            }
        }
        double kept = FADING_SECONDS / (FADING_SECONDS + elapsedSeconds);
        stored.edit().setAwakeSeconds(kept * awakeSeconds() + awake * elapsedSeconds);
        stored.edit().setOverloadedSeconds(kept * overloadedSeconds() + overloaded * elapsedSeconds);
        cluster.totals().addServerTime(awake * elapsedSeconds, overloaded * elapsedSeconds);
        return new OverloadSample(awake, overloaded);
    }

    /** Whether N+k held at the last plan, or null if it was not asked for. */
    public @Nullable FailoverStatus failover() {
        return stored.get().getFailover();
    }

    public void setFailover(@Nullable FailoverStatus status) {
        stored.edit().setFailover(status);
    }

    public double awakeSeconds() {
        return stored.get().getAwakeSeconds();
    }

    public double overloadedSeconds() {
        return stored.get().getOverloadedSeconds();
    }

    public double overloadPercent() {
        return awakeSeconds() == 0 ? 0 : 100 * overloadedSeconds() / awakeSeconds();
    }

    /** What feedback has added to the headroom, in standard deviations. */
    public double headroomShift() {
        return stored.get().getHeadroomShift();
    }

    public void setHeadroomShift(double sigmas) {
        stored.edit().setHeadroomShift(sigmas);
    }

    /** It stays one object until a value in it changes, so a cached forecast need only compare the reference. */
    @SuppressWarnings("ReferenceEquality") // Settings are replaced as a whole, and comparing them is slow.
    Forecast.Basis basis() {
        ClusterState state = stored.get();
        Forecast.Basis known = basis;
        if (known == null
                || known.settings() != cluster.settings()
                || known.longestWakeMs() != longestWakeMs()
                || known.relativeLevel() != state.getRelativeLevel()
                || known.relativeVariance() != state.getRelativeVariance()
                || known.commonDrift() != state.getCommonDrift()) {
            known = new Forecast.Basis(
                    cluster.settings(),
                    state.getRelativeLevel(),
                    state.getRelativeVariance(),
                    state.getCommonDrift(),
                    longestWakeMs());
            basis = known;
        }
        return known;
    }

    void setPrior(double relativeLevel, double relativeVariance, double commonDrift) {
        stored.edit().setRelativeLevel(relativeLevel);
        stored.edit().setRelativeVariance(relativeVariance);
        stored.edit().setCommonDrift(commonDrift);
    }

    /**
     * Sums over all applications.
     *
     * @param rhythmicMhz the peak that is foretold for the next hours, of those whose rhythm is proven
     * @param foretoldMhz that peak for all applications, with the expected demand for those that have no rhythm
     */
    public record Totals(double expectedMhz, double rhythmicMhz, double foretoldMhz) {}

    /** It visits every application, so a plan should ask once. */
    public Totals totals() {
        double expected = 0;
        double rhythmic = 0;
        double foretold = 0;
        for (Server server : cluster.servers()) {
            for (App app : server.apps) {
                Load load = app.load();
                expected += load.meanMhz();
                foretold += load.laterMhz();
                rhythmic += app.history().rhythm().proven() ? load.laterMhz() : 0;
            }
        }
        return new Totals(expected, rhythmic, foretold);
    }

    /** The time that the slowest server takes to wake. */
    private long longestWakeMs() {
        if (longestWakeMs < 0) {
            longestWakeMs = cluster.servers().stream()
                    .mapToLong(server -> server.spec().profile().getWakeMs())
                    .max()
                    .orElse(0);
        }
        return longestWakeMs;
    }

    /** Is called when a server has come, gone or changed its wake time, on which every forecast depends. */
    void wakeTimesChanged() {
        longestWakeMs = -1;
    }

    public void reset() {
        stored.edit().setAwakeSeconds(0);
        stored.edit().setOverloadedSeconds(0);
        stored.edit().setHeadroomShift(0);
        setFailover(null);
        setPrior(-1, -1, 0);
    }
}
