package io.lowtide.agent;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the guests that a server's boot would start while they may run on another, by the last look at each server. */
final class SecondCopies {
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
