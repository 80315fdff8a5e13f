package io.lowtide.platform.topic;

import io.lowtide.platform.GuestState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Tells what it means that one guest has current samples from several servers. */
final class MovingGuests {
    /** A copy has ended once it is this many of another's rounds behind. Two collectors are up to two rounds apart. */
    private static final double ENDED_AFTER_ROUNDS = 2.5;

    /** After this long, two copies are no longer taken for a move. */
    private static final long LONGEST_MOVE_MS = Duration.ofMinutes(15).toMillis();

    private record Copy(Sender sender, Subject guest) {}

    private MovingGuests() {}

    /** Removes the copies that have ended, and returns those that are still arriving. */
    static Set<Subject> settle(List<Sender> senders, long nowMs) {
        Map<String, Copy> first = new HashMap<>();
        Map<String, List<Copy>> several = new HashMap<>();
        for (Sender sender : senders) {
            sender.guests.forEach((guestId, guest) -> {
                Copy copy = new Copy(sender, guest);
                Copy other = Sender.state(guest) == GuestState.RUNNING ? first.putIfAbsent(guestId, copy) : null;
                if (other != null) {
                    several.computeIfAbsent(guestId, unused -> new ArrayList<>(List.of(other)))
                            .add(copy);
                }
            });
        }
        Set<Subject> arriving = new HashSet<>();
        several.forEach((guestId, copies) -> {
            Subject newest = Collections.max(copies, Comparator.comparingLong(copy -> copy.guest.lastMs)).guest;
            Predicate<Copy> ended = copy -> newest.lastMs - copy.guest.lastMs > ENDED_AFTER_ROUNDS * newest.periodMs;
            copies.stream().filter(ended).forEach(copy -> copy.sender.guests.remove(guestId));
            copies.stream()
                    .filter(ended.negate())
                    .map(Copy::guest)
                    .sorted(Comparator.comparingLong(guest -> guest.firstMs))
                    .skip(1)
                    .filter(guest -> nowMs - guest.firstMs < LONGEST_MOVE_MS)
                    .forEach(arriving::add);
        });
        return arriving;
    }
}
