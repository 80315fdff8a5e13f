package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Profiles;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Hardware;
import io.lowtide.model.Speed;
import java.util.ArrayList;
import java.util.List;

/** A simulated server with its meter. Call {@link #meterUntil} before any change to its load, power or speed. */
final class SimulatedServer {
    final ServerProfile profile;
    final String clusterName;
    final Bill bill;
    final Hardware hardware;

    final List<SimulatedGuest> guests = new ArrayList<>();
    Speed speed;
    /** Drawing power, which it does from the start of a wake. */
    boolean on;

    boolean waking;

    /** It has failed, and never comes back. */
    boolean lost;

    double demandMhz;
    double usedMib;

    /** Time, weighted by the share of demand that it could not serve. It only grows. */
    double starvedMs;

    private long settledMs;

    SimulatedServer(ServerProfile profile, String clusterName, Bill bill) {
        this.clusterName = clusterName;
        this.bill = bill;
        this.profile = profile;
        hardware = Profiles.hardware(profile);

        speed = hardware.fastest();
    }

    String id() {
        return profile.getServerId();
    }

    boolean ready() {
        return on && !waking;
    }

    void meterUntil(long nowMs, EnergyTotals totals) {
        long elapsedMs = nowMs - settledMs;
        double seconds = elapsedMs / 1000.0;
        settledMs = nowMs;
        bill.joules += watts() * seconds;
        if (!on) {
            return;
        }
        double capacity = hardware.capacityMhz(speed);

        bill.onSeconds += seconds;
        totals.memory.outOfMemorySeconds +=
                usedMib > requireNonNullElse(profile.getMemoryMib(), Double.POSITIVE_INFINITY) ? seconds : 0;
        totals.servedMhzSeconds += Math.min(demandMhz, capacity) * seconds;

        if (demandMhz > capacity + Boundaries.TOLERANCE) {
            bill.overloadedSeconds += seconds;
            starvedMs += (double) elapsedMs * (1 - capacity / demandMhz);
        }
    }

    double watts() {
        return on ? hardware.watts(demandMhz, speed) : profile.getSleepWatts();
    }

    /** Whether the inventory says that it is on in the real cluster, with or without applications. */
    boolean reallyOn() {
        return Boolean.TRUE.equals(profile.getPoweredOn());
    }

    /** 0 if it is off, 1 to 4 for the quarters of its capacity, and 5 if it is overloaded. */
    int loadBand() {
        double capacity = hardware.capacityMhz(speed);
        return !on
                ? 0
                : demandMhz > capacity + Boundaries.TOLERANCE ? 5 : Math.min(4, 1 + (int) (4 * demandMhz / capacity));
    }

    /** Its region, or 0 if it is off. */
    int region() {
        return on ? hardware.region(demandMhz, speed).number() : 0;
    }
}
