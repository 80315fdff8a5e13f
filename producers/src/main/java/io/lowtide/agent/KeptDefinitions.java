package io.lowtide.agent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Keeps each guest's definition in the journal, since the only other copy goes down with the guest's server. */
record KeptDefinitions(Journal journal, ClusterObserver observer) {
    private static final String KEY = "definition of ";

    /** A guest that has left its server may be on one that cannot be seen just now. */
    private static final long KEPT_AFTER_LEAVING_MS = Duration.ofDays(7).toMillis();

    Optional<String> of(String guestId) {
        return journal.get(KEY + guestId).map(entry -> entry.path("text").asText());
    }

    /** Takes a reading of the whole platform. */
    void update(List<HostReading> hosts, Set<String> knownServers, long nowMs) {
        List<ObjectNode> changed = new ArrayList<>();
        Map<String, HostReading> byId = new HashMap<>();
        for (HostReading host : hosts) {
            byId.put(host.id(), host);
            observer.definitions(host.id()).forEach((guestId, text) -> {
                ObjectNode entry =
                        Journal.entry(KEY + guestId).put("server", host.id()).put("text", text);
                if (!journal.get(KEY + guestId).equals(Optional.of(entry))) {
                    changed.add(entry);
                }
            });
        }
        journal.putAll(changed);
        journal.withPrefix(KEY).forEach((guestId, entry) -> {
            String serverId = entry.path("server").asText();
            HostReading host = byId.get(serverId);
            if ((host == null
                            ? !knownServers.contains(serverId)
                            : host.guest(guestId).isEmpty())
                    && !entry.has("expiresMs")) {
                journal.put(entry.<ObjectNode>deepCopy().put("expiresMs", nowMs + KEPT_AFTER_LEAVING_MS));
            }
        });
    }
}
