package io.lowtide.leader.policy;

import io.lowtide.event.Spares;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.ClusterStatistics;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.cluster.RecentActivity;
import io.lowtide.model.DemandHistory;
import io.lowtide.model.Units;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Says whether a server can be expected to stay off for long enough to repay its sleep. A lull is expected to last
 * until a rhythm foretells its end, and otherwise for as long again as it has lasted.
 */
final class LullCheck {
    /** Demand cannot be packed perfectly, so a peak needs the servers that it fills to this share. */
    private static final double PACKED_SHARE = 0.8;

    /** A peak that is this close to the present demand marks no lull, and the headroom already covers it. */
    private static final double STEADY_FACTOR = 1.08;

    /** A sleep costs this many times its own moves, since the later wake brings more. */
    private static final double MOVES_PER_SLEEP = 4;

    /** With a spare awake, a rise finds room before servers saturate, so guests mostly just move out and back. */
    private static final double MOVES_PER_SLEEP_WITH_SPARE = 2;

    /**
     * A wake shows that the others could not cope, so only a server that is cheap to empty may go until demand has been lower
     * for as long as its moves take to repay. If demand does not fall, the wait is this many times as long.
     */
    private static final double CAUTION_AFTER_WAKE = 3;

    /** Demand counts as lower from this share of that at the wake. */
    private static final double FALLEN_SHARE = 0.75;

    /** Moves that cost less than this share of a power cycle need no such wait. */
    private static final double SMALL_MOVES_SHARE = 0.1;

    private final Cluster cluster;
    private final Costs costs;
    private ClusterStatistics.@Nullable Totals totals;

    LullCheck(Cluster cluster, Costs costs) {
        this.cluster = cluster;
        this.costs = costs;
    }

    /** The capacity is that of the servers that would stay awake. */
    Optional<String> reasonToStayAwake(Server server, double remainingMhz) {
        if (totals == null) {
            totals = cluster.statistics().totals();
        }
        ClusterStatistics.Totals totals = this.totals;
        double limitMhz = Math.max(PACKED_SHARE * remainingMhz, STEADY_FACTOR * totals.expectedMhz());
        if (totals.foretoldMhz() > limitMhz) {
            return Optional.of("the lull is a short one, since the cluster's rhythm foretells "
                    + Units.mhz(totals.foretoldMhz()) + " within about two hours");
        }

        double movesPerSleep = Spares.of(cluster.settings()).any() ? MOVES_PER_SLEEP_WITH_SPARE : MOVES_PER_SLEEP;
        double joules = costs.powerCycleJoules(server) + movesPerSleep * costs.moveJoules(server.apps());
        double savedWatts =
                Math.max(1, server.spec().watts(0) - server.spec().profile().getSleepWatts());
        long breakEvenMs = Math.round(1000 * joules / savedWatts);
        Optional<RecentActivity.Peak> admitted = cluster.activity()
                .lastAdmissionAbove(remainingMhz)
                .filter(peak -> peak.agoMs() < Math.round(1000 * costs.powerCycleJoules(server) / savedWatts));
        if (admitted.isPresent()) {
            return Optional.of(
                    "admissions needed it " + Units.minutes(admitted.get().agoMs())
                            + " ago, and the next would wait for a wake (powerCycleWh)");
        }
        long sinceWakeMs = cluster.activity().sinceWakeForDemandMs();
        double repayMs = 1000
                * movesPerSleep
                * (costs.moveJoules(server.apps()) - SMALL_MOVES_SHARE * costs.powerCycleJoules(server))
                / savedWatts;
        if (sinceWakeMs < CAUTION_AFTER_WAKE * repayMs
                && cluster.activity().sinceDemandOfWakeMs(FALLEN_SHARE) < repayMs) {
            return Optional.of("a server had to be woken " + Units.minutes(sinceWakeMs)
                    + " ago, and its moves cost enough to wait "
                    + Units.minutes(Math.round(CAUTION_AFTER_WAKE * repayMs))
                    + " after that, or until demand has been lower for " + Units.minutes(Math.round(repayMs))
                    + " (moveWhPerGib)");
        }
        return cluster.activity()
                .lastPeakAbove(limitMhz - totals.rhythmicMhz())
                .filter(peak -> breakEvenMs >= DemandHistory.SLOT_MS && peak.agoMs() < breakEvenMs)
                .map(peak -> "the cluster needed it " + Units.minutes(peak.agoMs()) + " ago, at "
                        + Units.mhz(peak.mhz() + totals.rhythmicMhz()) + ", and a sleep must last "
                        + Units.minutes(breakEvenMs) + " to repay its wear and moves (powerCycleWh, moveWhPerGib)");
    }
}
