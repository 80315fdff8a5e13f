package io.lowtide.leader.policy;

import io.lowtide.avro.PolicyName;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Normal;

/**
 * The feedback that holds overload at the operator's dial. It starts from the normal distribution's answer, and
 * moves by how far the overload seen so far has run ahead of its budget.
 */
public final class Headroom {
    /** Aims a little under the dial, so that chance does not carry the result over it. */
    private static final double AIM = 0.88;
    /** Standard deviations added for an hour at twice the aim. */
    private static final double GAIN_PER_HOUR = 0.2;

    private static final double LEAST_SHIFT = -1.2;
    /** Overload that ran ahead of the budget is made up for over this time. */
    private static final double REPAYING_SECONDS = 21600;

    private static final double MOST_SHIFT = 3;
    /** A smaller cluster sees few overloads, so each one says less. */
    private static final double TELLING_SERVERS = 20;

    private static final double FADING_SECONDS = 86_400;

    private Headroom() {}

    /** The headroom that a server is filled up to, in standard deviations. */
    public static double sigmas(Cluster cluster) {
        return Math.max(
                0.25,
                Normal.upperQuantile(cluster.settings().getOverloadPercent() / 100)
                        + cluster.state().getHeadroomShift());
    }

    public static double overloadPercent(Cluster cluster) {
        ClusterState state = cluster.state();
        return state.getAwakeSeconds() == 0 ? 0 : 100 * state.getOverloadedSeconds() / state.getAwakeSeconds();
    }

    /** Takes in the overload that the servers last reported, for the time since the last plan. */
    public static void learn(Cluster cluster, double elapsedSeconds) {
        int awake = 0;
        double overloaded = 0;
        for (Server server : cluster.servers()) {
            if (server.confirmed()) {
                awake++;
                overloaded += server.state().getOverloadedShare();
            }
        }
        ClusterState state = cluster.edit();
        double kept = FADING_SECONDS / (FADING_SECONDS + elapsedSeconds);
        state.setAwakeSeconds(kept * state.getAwakeSeconds() + awake * elapsedSeconds);
        state.setOverloadedSeconds(kept * state.getOverloadedSeconds() + overloaded * elapsedSeconds);
        if (cluster.settings().getPolicy() == PolicyName.ADAPTIVE && !state.getPaused()) {
            double aim = AIM * cluster.settings().getOverloadPercent() / 100;
            double usual = Math.max(awake, Math.sqrt(TELLING_SERVERS * Math.max(1, awake)));
            double debt = (state.getOverloadedSeconds() - aim * state.getAwakeSeconds()) / REPAYING_SECONDS;
            double allowed = aim * awake - Math.max(-0.25 * aim * awake, Math.min(0.75 * aim * awake, debt));
            double excess = (overloaded - allowed) / (aim * usual);
            state.setHeadroomShift(Math.max(
                    LEAST_SHIFT,
                    Math.min(MOST_SHIFT, state.getHeadroomShift() + GAIN_PER_HOUR * excess * elapsedSeconds / 3600)));
        }
    }
}
