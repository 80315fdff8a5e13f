package io.lowtide.faults;

/** One kind of trouble of one host: since when it has lasted, and whether it has been escalated since it began. */
final class Trouble {
    /** Trouble that is back within this time is the same trouble, and needs no second escalation. */
    private static final long SAME_WITHIN_MS = 15 * 60_000;

    private long sinceMs = World.NEVER;
    private long lastSeenMs;
    private boolean escalated;

    /** A near miss, such as a load just under capacity, may rightly be taken for the same trouble going on. */
    void observe(boolean present, boolean nearMiss, long nowMs) {
        // Trouble that has been present at every step is one trouble, also across a jump of the clock.
        escalated &= nowMs - lastSeenMs <= SAME_WITHIN_MS || (present && sinceMs != World.NEVER);
        sinceMs = present ? Math.min(sinceMs, nowMs) : World.NEVER;
        lastSeenMs = present || nearMiss ? nowMs : lastSeenMs;
    }

    void noteEscalation(long nowMs) {
        escalated = true;
        lastSeenMs = nowMs;
    }

    /** Whether it has lasted too long without an escalation. Only time since the faults stopped counts. */
    boolean untoldFor(long limitMs, long ableSinceMs, long nowMs) {
        return !escalated && sinceMs != World.NEVER && nowMs - Math.max(sinceMs, ableSinceMs) > limitMs;
    }
}
