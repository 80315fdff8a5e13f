package io.lowtide.leader.policy;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.ClusterStatistics;
import io.lowtide.model.Normal;

/**
 * The feedback that holds overload at the operator's dial. It starts from the normal distribution's answer, and
 * moves by how far the overload seen so far has run ahead of its budget.
 */
public final class Headroom {
    /** Aims a little under the dial, so that chance does not carry the result over it. */
    private static final double AIM = 0.92;
    /** Standard deviations added for an hour at twice the aim. */
    private static final double GAIN_PER_HOUR = 0.3;

    private static final double LEAST_SHIFT = -1.2;
    /** Overload that ran ahead of the budget is made up for over this time. */
    private static final double REPAYING_SECONDS = 21600;

    private static final double MOST_SHIFT = 3;
    /** Below this many servers the feedback is weaker, since a single overload is then mostly chance. */
    private static final double FULL_GAIN_SERVERS = 20;

    /** Debt, or budget that was left unused, changes the aim by at most this share. */
    private static final double MOST_REPAID_SHARE = 0.75;

    private Headroom() {}

    /** The headroom that a server is filled up to, in standard deviations. */
    public static double sigmas(Cluster cluster) {
        return Math.max(
                0.25,
                Normal.upperQuantile(cluster.settings().getOverloadPercent() / 100)
                        + cluster.statistics().headroomShift());
    }

    /** Raises the headroom while overload runs above its budget, and lowers it while overload runs below. */
    static void adjust(Cluster cluster, ClusterStatistics.OverloadSample seen, double elapsedSeconds) {
        ClusterStatistics statistics = cluster.statistics();
        int awake = seen.awakeServers();
        double aim = AIM * cluster.settings().getOverloadPercent() / 100;
        double usual = Math.max(awake, Math.sqrt(FULL_GAIN_SERVERS * Math.max(1, awake)));
        double debt = (statistics.overloadedSeconds() - aim * statistics.awakeSeconds()) / REPAYING_SECONDS;
        double mostRepaid = MOST_REPAID_SHARE * aim * awake;
        double allowed = aim * awake - Math.max(-mostRepaid, Math.min(mostRepaid, debt));
        double excess = (seen.overloadedServers() - allowed) / (aim * usual);
        statistics.setHeadroomShift(Math.max(
                LEAST_SHIFT,
                Math.min(MOST_SHIFT, statistics.headroomShift() + GAIN_PER_HOUR * excess * elapsedSeconds / 3600)));
    }
}
