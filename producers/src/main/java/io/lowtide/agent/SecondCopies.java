package io.lowtide.agent;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds the guests that a server's boot would start while they may run on another, by the last look at each server. */
final class SecondCopies {
    private static final long LONGEST_BOOT_MS = Duration.ofMinutes(15).toMillis();

    private final Collection<ManagedServer> servers;

    /** By guest, the servers that are starting it, or held it and are not known to be off. Null until it is needed. */
    private @Nullable Map<String, List<ManagedServer>> holders;

    SecondCopies(Collection<ManagedServer> servers) {
        this.servers = servers;
    }

    List<String> atStartOf(ManagedServer server) {
        return server.autostartGuests.stream()
                .filter(guestId ->
                        holders().getOrDefault(guestId, List.of()).stream().anyMatch(other -> other != server))
                .toList();
    }

    /** A clause for a server that may be booting, and would then start this guest too. */
    Optional<String> bootThatStarts(String guestId, long nowMs) {
        return servers.stream()
                .filter(server -> !server.answering
                        && server.autostartGuests.contains(guestId)
                        && (Boolean.TRUE.equals(server.poweredOn())
                                || (server.toldToWakeMs != null && nowMs - server.toldToWakeMs < LONGEST_BOOT_MS)))
                .findFirst()
                .map(server -> server.id + " may be booting, and has " + guestId + " with autostart");
    }

    private Map<String, List<ManagedServer>> holders() {
        if (holders == null) {
            holders = new HashMap<>();
            for (ManagedServer server : servers) {
                List<String> guestIds = new ArrayList<>(server.startingGuests);
                if (server.host != null && !server.seenOff()) {
                    server.host.activeGuests().forEach(guest -> guestIds.add(guest.id()));
                }
                for (String guestId : guestIds) {
                    holders.computeIfAbsent(guestId, unused -> new ArrayList<>())
                            .add(server);
                }
            }
        }
        return holders;
    }
}
