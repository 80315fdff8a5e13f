package io.lowtide.agent;

import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Problem;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Finds guests that run on two servers at once. */
public final class DuplicateGuests {

    private final ClusterObserver observer;
    private final Map<String, Long> firstSeenMs = new HashMap<>();

    DuplicateGuests(ClusterObserver observer) {
        this.observer = observer;
    }

    /** By guest, its servers. One that is paused or in transit on a server does not run there. */
    public static Map<String, List<String>> in(Collection<HostReading> hosts) {
        Map<String, String> first = new HashMap<>();
        Map<String, List<String>> duplicates = new TreeMap<>();
        for (HostReading host : hosts) {
            for (GuestReading guest : host.listing().doubt() == null ? host.guests() : List.<GuestReading>of()) {
                String other = guest.state() == GuestState.RUNNING ? first.putIfAbsent(guest.id(), host.id()) : null;
                if (other != null) {
                    duplicates
                            .computeIfAbsent(guest.id(), unused -> new ArrayList<>(List.of(other)))
                            .add(host.id());
                }
            }
        }
        return duplicates;
    }

    public static Problem problem(String guestId, List<String> serverIds) {
        return new Problem(
                guestId + " runs on " + String.join(" and on ", serverIds),
                "Two copies of one guest can destroy its disks, so stop one of them now");
    }

    /** The duplicates that a second reading confirms. Servers are not read at one instant, so a move can look like a duplicate. */
    Map<String, List<String>> confirm(List<HostReading> hosts, long nowMs) {
        Map<String, List<String>> suspects = in(hosts);
        firstSeenMs.keySet().retainAll(suspects.keySet());
        suspects.keySet().forEach(guestId -> firstSeenMs.putIfAbsent(guestId, nowMs));
        if (!suspects.isEmpty() && observer.lag().isZero()) {
            return in(observer.inspect(
                    suspects.values().stream().flatMap(List::stream).collect(Collectors.toSet())));
        }
        suspects.keySet()
                .removeIf(guestId -> nowMs - firstSeenMs.getOrDefault(guestId, nowMs)
                        < observer.longestOverlap().toMillis());
        return suspects;
    }
}
