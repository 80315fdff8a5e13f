package io.lowtide.agent;

import static java.util.Objects.requireNonNull;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Keeps listing an application that telemetry has lost sight of, so that missing data never empties a server. */
final class MissingAppTracker {
    static final long GRACE_MS = Duration.ofMinutes(5).toMillis();
    /** When all of a server's applications vanish at once, its exporter is the likelier cause. */
    static final long EMPTYING_GRACE_MS = Duration.ofMinutes(30).toMillis();

    private static final long FORGET_MS = Duration.ofDays(1).toMillis();

    private final Map<String, Sighting> apps = new LinkedHashMap<>();

    /** Promised means that a command has put it there, and telemetry has yet to agree. */
    private record Sighting(String server, GuestReading usage, long timeMs, boolean promised) {}

    void promise(String server, String appId, double memoryMib, long nowMs) {
        apps.put(appId, new Sighting(server, new GuestReading(appId, null, 0, memoryMib), nowMs, true));
    }

    void forget(String appId) {
        apps.remove(appId);
    }

    /** The reading, with the missing applications added as unmeasured. Those that are given up on are handed over. */
    List<HostReading> complete(List<HostReading> hosts, long nowMs, Consumer<String> stopped) {
        Map<String, List<GuestReading>> listed = new HashMap<>();
        Set<String> seen = new HashSet<>();
        Set<String> bare = new HashSet<>();
        for (HostReading host : hosts) {
            listed.put(host.id(), new ArrayList<>(host.apps()));
            if (host.apps().isEmpty()) {
                bare.add(host.id());
            }
            for (GuestReading usage : host.apps()) {
                Sighting last = apps.get(usage.id());
                if (last == null
                        || !last.promised()
                        || last.server().equals(host.id())
                        || nowMs - last.timeMs() > GRACE_MS) {
                    apps.put(usage.id(), new Sighting(host.id(), usage, nowMs, false));
                    seen.add(usage.id());
                }
            }
        }
        for (Sighting last : List.copyOf(apps.values())) {
            String appId = last.usage().id();
            List<GuestReading> neighbours = listed.get(last.server());
            long missingMs = nowMs - last.timeMs();
            if (seen.contains(appId)) {
                continue;
            }
            if (missingMs
                    > (neighbours == null ? FORGET_MS : bare.contains(last.server()) ? EMPTYING_GRACE_MS : GRACE_MS)) {
                apps.remove(appId);
                if (neighbours != null) {
                    stopped.accept(appId);
                }
            } else if (neighbours != null) {
                neighbours.add(new GuestReading(
                        appId, null, last.usage().cores(), last.usage().memoryMib()));
            }
        }
        return hosts.stream()
                .map(host -> new HostReading(
                        host.id(), host.cores(), host.memoryMib(), requireNonNull(listed.get(host.id()))))
                .toList();
    }
}
