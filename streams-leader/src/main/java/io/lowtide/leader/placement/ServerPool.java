package io.lowtide.leader.placement;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.plan.Draft;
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

    boolean includes(Occupancy held, Draft draft) {
        Server server = held.server();
        boolean awake = server.power().is(PowerState.AWAKE) || server.power().is(PowerState.WAKING) || held.awaitsAny();
        return switch (this) {
            case AWAKE -> awake;
            case BUSY -> awake && (!held.vacant() || server.neededOn().isPresent());
            case ASLEEP -> !awake && draft.rules().mayWake(server);
            case WAKE_COOLDOWN -> !awake && !draft.rules().mayWake(server);
            case UNUSED -> held.vacant() && (awake || draft.rules().mayWake(server));
        };
    }
}
