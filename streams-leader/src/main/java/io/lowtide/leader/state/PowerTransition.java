package io.lowtide.leader.state;

import io.lowtide.avro.PowerState;

/** The only ways in which a server's power state changes. {@link ServerPower} applies them. */
public enum PowerTransition {
    WAKE_ISSUED(PowerState.ASLEEP, PowerState.WAKING, false),
    WAKE_DONE(PowerState.WAKING, PowerState.AWAKE, true),
    WAKE_NOT_DONE(PowerState.WAKING, PowerState.ASLEEP, false),
    SLEEP_ISSUED(PowerState.AWAKE, PowerState.FALLING_ASLEEP, false),
    SLEEP_DONE(PowerState.FALLING_ASLEEP, PowerState.ASLEEP, true),
    SLEEP_NOT_DONE(PowerState.FALLING_ASLEEP, PowerState.AWAKE, false),
    /** It reports again, although Lowtide did not wake it. */
    FOUND_AWAKE(PowerState.ASLEEP, PowerState.AWAKE, true),
    /** It has gone off while no sleep was pending: late, or by an operator's hand. */
    FOUND_OFF(PowerState.AWAKE, PowerState.ASLEEP, true);

    final PowerState from;
    final PowerState to;

    /** Whether the machine really switched, which restarts the least time awake or asleep. */
    final boolean switched;

    PowerTransition(PowerState from, PowerState to, boolean switched) {
        this.from = from;
        this.to = to;
        this.switched = switched;
    }
}
