package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import org.jspecify.annotations.Nullable;

/** A running application, or one of its replicas. */
final class SimulatedGuest {
    final String id;
    final int app;
    final @Nullable AppTraits traits;
    SimulatedServer server;

    /** The CPU that it got in the last interval that has ended, or null if it did not run then. */
    @Nullable
    Double gotMhz;

    /** The memory that it used then, or null if the trace does not say. */
    @Nullable
    Double usedMib;

    /** The time that it has run in this interval, and the part of that for which its server had no CPU for it. */
    double ranMs;

    double starvedMs;

    /** The time, and the server's starved time, when this guest was last metered. */
    long meteredMs;

    double serverStarvedMs;

    SimulatedGuest(String id, int app, @Nullable AppTraits traits, SimulatedServer server) {
        this.id = id;
        this.app = app;
        this.traits = traits;
        this.server = server;
    }

    /** To be called before it leaves its server, and after the server's own meter. */
    void meterUntil(long nowMs) {
        ranMs += (double) (nowMs - meteredMs);
        starvedMs += server.starvedMs - serverStarvedMs;
        startMeter(nowMs);
    }

    void startMeter(long nowMs) {
        meteredMs = nowMs;
        serverStarvedMs = server.starvedMs;
    }

    /** An overloaded server gives each guest the same share of what it wants. */
    void endInterval(double demandMhz, double memoryMib, long nowMs) {
        meterUntil(nowMs);
        usedMib = Double.isNaN(memoryMib) ? null : memoryMib;
        gotMhz = ranMs == 0 ? null : demandMhz * (1 - starvedMs / ranMs);
        ranMs = 0;
        starvedMs = 0;
    }
}
