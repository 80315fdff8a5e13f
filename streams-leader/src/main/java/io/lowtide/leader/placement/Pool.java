package io.lowtide.leader.placement;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;

/** The servers among which a target is looked for. One that is about to wake counts as awake. */
public enum Pool {
    AWAKE,
    /** Awake, and with a reason to stay so. */
    BUSY,
    /** Asleep, and free to wake now. */
    ASLEEP,
    /** Gone to sleep too recently to wake now. */
    DOZING,
    /** Without work, and awake or free to wake now. */
    UNUSED;

    boolean includes(Server server, Cluster cluster) {
        boolean awake = server.power() == PowerState.AWAKE
                || server.power() == PowerState.WAKING
                || !server.incoming().isEmpty();
        if (server.power() != PowerState.AWAKE && cluster.state().getPaused()) {
            return false;
        }
        return switch (this) {
            case AWAKE -> awake;
            case BUSY -> awake && (!server.vacant() || server.neverSleeps());
            case ASLEEP -> !awake && mayWake(server, cluster);
            case DOZING -> !awake && !mayWake(server, cluster);
            case UNUSED -> server.vacant() && (awake || mayWake(server, cluster));
        };
    }

    public static boolean mayWake(Server server, Cluster cluster) {
        return server.power() == PowerState.ASLEEP
                && !server.state().getDrained()
                && !server.backingOff()
                && server.unchangedFor(1000L * cluster.settings().getMinAsleepSeconds());
    }
}
