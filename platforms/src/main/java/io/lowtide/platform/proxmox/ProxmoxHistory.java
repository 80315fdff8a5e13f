package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The past of a cluster's guests, from Proxmox's round-robin databases. It needs only the right to audit them. */
public final class ProxmoxHistory {
    private static final Map<Duration, String> TIMEFRAMES = new TreeMap<>(Map.of(
            Duration.ofHours(1),
            "hour",
            Duration.ofDays(1),
            "day",
            Duration.ofDays(7),
            "week",
            Duration.ofDays(30),
            "month"));

    private final ProxmoxApi api;

    /** Takes a sample. The cores in use are NaN in a gap, such as while the guest was stopped. */
    public interface Sink {
        void sample(String guestId, long timeMs, double usedCores);
    }

    public ProxmoxHistory(ProxmoxApi api) {
        this.api = api;
    }

    /** One request for each guest, in the finest resolution that reaches back so far. Throws {@link UnreachableException}. */
    public void read(Set<String> guestIds, Duration last, Sink sink) {
        String timeframe = TIMEFRAMES.entrySet().stream()
                .filter(frame -> frame.getKey().compareTo(last) >= 0)
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse("year");
        try {
            for (Guest guest : Guest.in(api.get("/cluster/resources", Map.of("type", "vm")))) {
                if (guestIds.contains(guest.id())) {
                    read(
                            guest,
                            api.get(guest.path() + "/rrddata", Map.of("timeframe", timeframe, "cf", "AVERAGE")),
                            last,
                            sink);
                }
            }
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }

    private static void read(Guest guest, JsonNode rows, Duration last, Sink sink) {
        long endMs = 1000 * rows.path(rows.size() - 1).path("time").asLong();
        for (JsonNode row : rows) {
            long timeMs = 1000 * row.path("time").asLong();
            if (timeMs > endMs - last.toMillis()) {
                sink.sample(
                        guest.id(),
                        timeMs,
                        row.path("cpu").asDouble(Double.NaN)
                                * row.path("maxcpu").asDouble(guest.cores()));
            }
        }
    }
}
