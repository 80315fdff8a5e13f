package io.lowtide.agent;

import io.lowtide.platform.PowerReading;
import java.time.Duration;
import java.util.Collection;

/** Compares a BMC's power readings with whether its server answers. Times are by the agent's clock. */
final class BmcEvidence {
    private static final long NONE = Long.MIN_VALUE;

    /** Some BMCs take a few seconds to show that the power has come on. */
    private static final long SETTLE_MS = 5000;

    /** The longest time from a server's last answer until its BMC shows off, for the two to count as one shutdown. */
    private static final long LONGEST_SILENCE_BEFORE_OFF_MS =
            Duration.ofMinutes(15).toMillis();

    private PowerReading reading = PowerReading.UNSUPPORTED;
    private int failuresInARow;
    private boolean answering;
    private long answeredMs = NONE;

    /** The last time at which the BMC said on and the server answered. */
    private long bothOnMs = NONE;

    /** A contradiction is: the BMC says off, the server answers, the BMC says off again, and the server answers again. */
    private long offSinceMs = NONE;

    private long answeredWhileOffMs = NONE;
    private long offAgainMs = NONE;
    private boolean contradicted;

    /** Takes a look at the server, which began at this time. */
    void noteLook(boolean answers, long lookMs, long lagMs) {
        answering = answers;
        if (!answers) {
            answeredWhileOffMs = NONE;
            offAgainMs = NONE;
            contradicted = false;
            return;
        }
        answeredMs = lookMs;
        if (answeredWhileOffMs == NONE && offSinceMs != NONE && lookMs > offSinceMs + lagMs) {
            answeredWhileOffMs = lookMs;
        }
        contradicted |= offAgainMs != NONE && lookMs > offAgainMs;
    }

    void noteReading(PowerReading next, long requestedMs, long receivedMs) {
        reading = next;
        failuresInARow = next.state() == PowerReading.State.FAILED ? failuresInARow + 1 : 0;
        if (next.state() != PowerReading.State.OFF) {
            offSinceMs = NONE;
            answeredWhileOffMs = NONE;
            offAgainMs = NONE;
        } else if (offSinceMs == NONE) {
            offSinceMs = receivedMs;
        } else if (offAgainMs == NONE && answeredWhileOffMs != NONE && requestedMs >= answeredWhileOffMs + SETTLE_MS) {
            offAgainMs = receivedMs;
        }
        if (next.state() == PowerReading.State.ON) {
            contradicted = false;
            bothOnMs = answering ? Math.min(requestedMs, answeredMs) : bothOnMs;
        }
    }

    /** As the BMC gave it, whether or not it is believed. */
    PowerReading reading() {
        return reading;
    }

    /** One failed reading is common, and means nothing. */
    boolean keepsFailing() {
        return failuresInARow >= 2;
    }

    /** Whether the BMC says off while the server answers, in a way that no delay of either explains. */
    boolean contradicted() {
        return contradicted;
    }

    /** Whether the BMC and its server went off together, and no other server that the BMC could belong to went off then. */
    boolean wentOffTogether(Collection<BmcEvidence> all, long lookMs, long lagMs) {
        return !answering
                && bothOnMs != NONE
                && offSinceMs != NONE
                && lookMs > offSinceMs + lagMs
                && offSinceMs - answeredMs <= LONGEST_SILENCE_BEFORE_OFF_MS
                && all.stream().allMatch(other -> other == this || other.accountedForSince(bothOnMs));
    }

    private boolean accountedForSince(long timeMs) {
        return answering
                || (offSinceMs != NONE && offSinceMs <= timeMs)
                || (reading.state() == PowerReading.State.UNSUPPORTED && answeredMs < timeMs);
    }
}
