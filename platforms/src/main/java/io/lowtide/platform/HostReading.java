package io.lowtide.platform;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A server as it was observed. A size that the platform does not know is 0.
 *
 * @param ownCores the CPU that it used besides its guests, or null if that is not known
 * @param guests all that are defined on it, stopped ones included where the platform shows those
 * @param freeMib the memory that it could still hand out, with caches that it would drop, or null if that is not known
 */
public record HostReading(
        String id,
        double cores,
        double memoryMib,
        @Nullable Double ownCores,
        List<GuestReading> guests,
        Listing listing,
        @Nullable Double freeMib) {

    /** The guests that would lose power with it. */
    public List<GuestReading> activeGuests() {
        return guests.stream().filter(GuestReading::active).toList();
    }

    public Optional<GuestReading> guest(String guestId) {
        return guests.stream().filter(guest -> guest.id().equals(guestId)).findFirst();
    }

    public boolean holds(String guestId) {
        return guest(guestId).filter(GuestReading::active).isPresent();
    }

    /** Whether it {@link #holds} the guest, and the guest is not in transit. */
    public boolean runs(String guestId) {
        return guest(guestId)
                .filter(guest -> guest.active() && guest.state() != GuestState.IN_TRANSIT)
                .isPresent();
    }

    public HostReading with(List<GuestReading> otherGuests, Listing otherListing) {
        return new HostReading(id, cores, memoryMib, ownCores, otherGuests, otherListing, freeMib);
    }

    /** A server's total CPU use less that of its guests. Null if any of these figures is unknown. */
    public static @Nullable Double ownCores(@Nullable Double totalCores, List<GuestReading> guests) {
        if (totalCores == null) {
            return null;
        }
        double own = totalCores;
        for (GuestReading guest : guests) {
            Double used = guest.usedCores();
            if (used == null && guest.state() == GuestState.RUNNING) {
                return null;
            }
            own -= requireNonNullElse(used, 0.0);
        }
        return Math.max(0, own);
    }
}
