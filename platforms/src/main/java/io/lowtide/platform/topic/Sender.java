package io.lowtide.platform.topic;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.Inventory;
import io.lowtide.config.ServerSize;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Mobility;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A machine that samples are about, with its guests. */
final class Sender {
    /** The most that a guest is believed to use where its server's size is not known. */
    private static final double MOST_CORES = 1024;

    final String id;
    final SenderClock clock;
    final Subject own = new Subject();
    final Map<String, Subject> guests = new TreeMap<>();

    /** The longest that one of its series has taken to come again, or 0 until one has. */
    long roundMs;

    private long lastMs = Long.MIN_VALUE;
    private boolean hypervisor;
    private String advice = "";

    Sender(String id, long maxAgeMs) {
        this.id = id;
        clock = new SenderClock(maxAgeMs);
    }

    void noteSample(long timeMs, boolean ofHypervisor, String adviceOfMapping) {
        lastMs = Math.max(lastMs, timeMs);
        hypervisor |= ofHypervisor;
        advice = adviceOfMapping;
    }

    boolean hypervisor() {
        return hypervisor;
    }

    /** vCenter goes on giving zeros for a host that is off or disconnected. */
    boolean up(long horizonMs) {
        return lastMs >= horizonMs && own.value(Quantity.SERVER_UP, 1) != 0;
    }

    /** Returns whether it has sent nothing since. */
    boolean forgetBefore(long horizonMs) {
        own.forgetBefore(horizonMs);
        guests.values().removeIf(guest -> guest.forgetBefore(horizonMs) || guest.lastMs < horizonMs);
        return lastMs < horizonMs;
    }

    void endInterval() {
        own.endInterval();
        guests.values().forEach(Subject::endInterval);
    }

    /** By libvirt's numbers. One that it does not define is a guest that holds memory and must not move. */
    static GuestState state(Subject guest) {
        double code = guest.value(Quantity.APP_STATE, 1);
        return Double.isNaN(code) || code == 1 || code == 2
                ? GuestState.RUNNING
                : code == 5 ? GuestState.STOPPED : GuestState.PAUSED;
    }

    /** Its list is never verified, since a collector that has lost its hypervisor looks like one with no guests. */
    HostReading reading(Inventory inventory, Set<Subject> arriving, Tally tally) {
        double cores = own.size(Quantity.SERVER_CORES, inventory.coreMhz(id, 0));
        // The agent turns cores into MHz by the same factor.
        double coreMhz = inventory.coreMhz(
                id,
                cores > 0
                        ? cores
                        : inventory
                                .members()
                                .getOrDefault(id, ServerSize.UNKNOWN)
                                .cores());
        List<GuestReading> readings = new ArrayList<>(guests.size());
        guests.forEach((guestId, guest) -> {
            double used = guest.value(Quantity.APP_CPU, coreMhz);
            if (used > (cores > 0 ? 2 * cores : MOST_CORES)) {
                tally.unusable(
                        guestId + " on " + id + " would use " + Math.round(used)
                                + " cores, so its unit is wrong, or it is a counter",
                        advice);
                used = Double.NaN;
            }
            GuestState state = arriving.contains(guest) ? GuestState.IN_TRANSIT : state(guest);
            readings.add(new GuestReading(
                    guestId,
                    state,
                    known(used),
                    requireNonNullElse(known(guest.value(Quantity.APP_WAIT, coreMhz)), 0.0),
                    guest.size(Quantity.APP_CORES, coreMhz),
                    guest.size(Quantity.APP_MEMORY, coreMhz),
                    Mobility.FREE,
                    state == GuestState.STOPPED ? null : Boolean.FALSE,
                    positive(guest.value(Quantity.APP_MEMORY_USED, coreMhz))));
        });
        double totalCores = own.value(Quantity.SERVER_CPU, coreMhz);
        return new HostReading(
                id,
                cores,
                own.size(Quantity.SERVER_MEMORY, coreMhz),
                HostReading.ownCores(
                        totalCores > (cores > 0 ? 2 * cores : MOST_CORES) ? null : known(totalCores), readings),
                readings,
                Listing.UNVERIFIED,
                positive(own.value(Quantity.SERVER_MEMORY_FREE, coreMhz)));
    }

    private static @Nullable Double known(double value) {
        return Double.isNaN(value) ? null : value;
    }

    /** Some collectors give 0 for what they could not read. */
    private static @Nullable Double positive(double value) {
        return value > 0 ? value : null;
    }
}
