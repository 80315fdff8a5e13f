package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;

import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Optional;

/** The awake servers have the CPU to bear the loss of the spares, and for demand to grow while a server wakes. */
final class SpareCpu implements Rule.OnAbsence {
    /** A server goes only if this much more than the need is left, so that noise does not wake it again. */
    private static final double SLEEP_MARGIN = 1.05;

    /** The cluster's demand, and how much it may grow during a wake. Moves change neither, so a round sums them once. */
    private record Need(double demandMhz, double growthMhz) {
        static Need of(Draft draft) {
            Cluster cluster = draft.cluster();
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
            return new Need(
                    demandMhz,
                    risePerMs * (double) (wakeMs + (wakeMs > 0 ? cluster.reportPeriodMs() : 0))
                            + Math.sqrt(squaredGrowth) * (double) wakeMs / 1000);
        }
    }

    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        int spare = draft.cluster().settings().getSpareServers();
        if (spare > 0
                && absence.others().count() <= spare
                && draft.cluster().apps().count() > 0) {
            return NEED.of("without it, a loss of " + Units.count(spare, "server")
                            + " would leave none for the guests (spareServers)")
                    .map(objection -> objection.about("spareServers"));
        }
        Need need = draft.shared(Need.class, Need::of);
        double demandMhz = need.demandMhz();
        double growthMhz = need.growthMhz();
        double neededMhz = absence.kind() == Absence.Kind.GOES_OFF
                ? (spare > 0 ? SLEEP_MARGIN : 1) * demandMhz + 2 * growthMhz
                : demandMhz + growthMhz;
        double leftMhz = absence.others().capacityMhzWithoutLargest(spare);
        return NEED.when(
                (spare > 0 || growthMhz >= 1) && leftMhz < neededMhz,
                () -> "without it, "
                        + (spare == 0
                                ? "the awake servers would have "
                                : "a loss of " + Units.count(spare, "server") + " would leave ")
                        + Units.mhz(leftMhz) + " for a demand of " + Units.mhz(demandMhz)
                        + (growthMhz >= 1 ? " that may grow by " + Units.mhz(growthMhz) + " during a wake" : "")
                        + (leftMhz >= demandMhz + growthMhz ? ", which is too little margin" : "")
                        + (spare > 0 ? " (spareServers)" : " (coverWakeTime)"));
    }
}
