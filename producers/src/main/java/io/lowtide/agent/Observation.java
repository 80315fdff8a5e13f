package io.lowtide.agent;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A fresh look at the servers that executions have asked for. */
final class Observation {
    private final Map<String, HostReading> hosts = new HashMap<>();
    private final @Nullable String outage;
    private @Nullable Set<String> activeGuestIds;

    /** The hosts are those that answered. */
    Observation(List<HostReading> hosts, @Nullable String outage) {
        hosts.forEach(host -> this.hosts.put(host.id(), host));
        this.outage = outage;
    }

    /** Why nothing could be observed, or null. In an outage a server's absence says nothing of it. */
    @Nullable
    String outage() {
        return outage;
    }

    Optional<HostReading> host(@Nullable String serverId) {
        return Optional.ofNullable(hosts.get(serverId));
    }

    /** Whether the server lists the guest as anything but stopped. */
    boolean holds(@Nullable String serverId, String guestId) {
        return host(serverId).filter(host -> host.holds(guestId)).isPresent();
    }

    boolean runs(String serverId, String guestId) {
        return host(serverId).filter(host -> host.runs(guestId)).isPresent();
    }

    boolean runsAnywhere(String guestId) {
        if (activeGuestIds == null) {
            activeGuestIds = hosts.values().stream()
                    .flatMap(host -> host.activeGuests().stream())
                    .map(GuestReading::id)
                    .collect(Collectors.toSet());
        }
        return activeGuestIds.contains(guestId);
    }
}
