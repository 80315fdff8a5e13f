package io.lowtide.leader.placement;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;

/** The servers among which a target is looked for. One that is about to wake counts as awake. */
public enum ServerPool {
    AWAKE,
    /** Awake, and with a reason to stay so. */
    BUSY,
    /** Asleep, and free to wake now. */
    ASLEEP,
    /** Gone to sleep too recently to wake now. */
    WAKE_COOLDOWN,
    /** Without work, and awake or free to wake now. */
    UNUSED;

    boolean includes(Occupancy held, Cluster cluster) {
        return includesByPower(held) && (held.server().power().is(PowerState.AWAKE) || !cluster.paused());
    }

    boolean includesByPower(Occupancy held) {
        Server server = held.server();
        boolean awake = server.power().is(PowerState.AWAKE) || server.power().is(PowerState.WAKING) || held.awaitsAny();

        return switch (this) {
            case AWAKE -> awake;
            case BUSY -> awake && (!held.vacant() || server.spec().mustStayAwake());
            case ASLEEP -> !awake && server.power().mayWake();
            case WAKE_COOLDOWN -> !awake && !server.power().mayWake();
            case UNUSED -> held.vacant() && (awake || server.power().mayWake());
        };
    }
}
