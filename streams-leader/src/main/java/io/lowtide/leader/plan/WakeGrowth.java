package io.lowtide.leader.plan;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;

/** The cluster's demand, and how much it may grow while a server wakes. The growth is 0 without {@code coverWakeTime}. */
public record WakeGrowth(double demandMhz, double growthMhz) {
    /** Moves change neither, so a round sums them once. */
    public static WakeGrowth of(Draft draft) {
        return draft.shared(WakeGrowth.class, round -> sum(round.cluster()));
    }

    private static WakeGrowth sum(Cluster cluster) {
        double demandMhz = 0;
        double riseMhz = 0;
        double squaredGrowth = 0;
        long wakeMs = 0;
        for (Server server : cluster.servers()) {
            demandMhz += server.load().planned().nowMhz();
            wakeMs = Math.max(wakeMs, server.spec().profile().getWakeMs());
            if (cluster.settings().getCoverWakeTime()) {
                riseMhz += server.load().growth().windowChangeMhz();
                squaredGrowth += server.load().growth().squaredPeaks();
            }
        }
        // The cluster's own rise, and its applications' peaks as if they were independent.
        double risePerMs = Math.max(0, riseMhz) / (double) cluster.window().spanMs();
        // A steady rise also goes on until the next reports, at which a wake could first be decided.
        return new WakeGrowth(
                demandMhz,
                risePerMs * (double) (wakeMs + (wakeMs > 0 ? cluster.reportPeriodMs() : 0))
                        + Math.sqrt(squaredGrowth) * (double) wakeMs / 1000);
    }
}
