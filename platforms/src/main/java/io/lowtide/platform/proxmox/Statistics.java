package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;

/** Tells whether a node's statistics are current. When they stop, Proxmox goes on serving the last ones for minutes. For one thread. */
final class Statistics {
    /** They are renewed every 10 s. */
    private static final long STALE_AFTER_MS = Duration.ofSeconds(45).toMillis();

    /** A node joins the cluster before its pvestatd has started, and that skips its first round. */
    private static final long LONGEST_START_MS = Duration.ofMinutes(3).toMillis();

    private final LongSupplier clockMs;
    private final Map<String, Uptime> uptimes = new HashMap<>();
    private final Set<String> offline = new HashSet<>();
    private final Map<String, Long> joinedMs = new HashMap<>();

    /** A node's uptime, and since when its statistics have shown that figure. */
    private record Uptime(long seconds, long sinceMs) {}

    Statistics(LongSupplier clockMs) {
        this.clockMs = clockMs;
    }

    void follow(Members members) {
        uptimes.keySet().retainAll(members.online());
        for (String node : members.all()) {
            if (!members.online().contains(node)) {
                offline.add(node);
            } else if (offline.remove(node)) {
                joinedMs.put(node, clockMs.getAsLong());
            }
        }
    }

    /** Why the figures in a node's entry of the cluster's resources do not count, if they do not. */
    Optional<String> staleness(String node, JsonNode entry) {
        long nowMs = clockMs.getAsLong();
        Uptime uptime = uptimes.merge(
                node,
                new Uptime(entry.path("uptime").asLong(), nowMs),
                (earlier, latest) -> earlier.seconds() == latest.seconds() ? earlier : latest);
        if (entry.path("status").asText().equals("online") && nowMs - uptime.sinceMs() < STALE_AFTER_MS) {
            return Optional.empty();
        }
        Long joined = joinedMs.get(node);
        return Optional.of(
                joined != null && nowMs - joined < LONGEST_START_MS
                        ? "it has just started, and has no statistics yet"
                        : "its statistics are stale; restart pvestatd on it");
    }
}
