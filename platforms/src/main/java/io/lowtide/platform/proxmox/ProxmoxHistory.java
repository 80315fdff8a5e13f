package io.lowtide.platform.proxmox;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.GuestReading;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The past of a cluster's guests, from Proxmox's round-robin databases. It needs only the right to audit them. */
record ProxmoxHistory(ProxmoxApi api, Present now) implements ClusterHistory {
    private static final Map<Duration, String> TIMEFRAMES = new TreeMap<>(Map.of(
            Duration.ofHours(1),
            "hour",
            Duration.ofDays(1),
            "day",
            Duration.ofDays(7),
            "week",
            Duration.ofDays(30),
            "month"));

    /** Reads the cluster as it is now. */
    static ProxmoxHistory open(ProxmoxApi api, ProxmoxOptions options, Consumer<String> notes) {
        ProxmoxReview review = new ProxmoxReview(api, options.choices());
        review.requireRights(DriverContext.Level.ADVISE);
        review.warnings().forEach(warning -> notes.accept(warning.text() + "."));
        if (options.choices().jobLag() != null) {
            notes.accept("The wakes for replications and backups are not replayed, so expect somewhat less saving.");
        }
        ProxmoxObserver observer = new ProxmoxObserver(api, options);
        return new ProxmoxHistory(api, new Present(observer.readThoroughly(), observer.rules()));
    }

    @Override
    public String platform() {
        return "Proxmox";
    }

    @Override
    public String place() {
        return api.url();
    }

    @Override
    public Optional<Present> present() {
        return Optional.of(now);
    }

    /** One request for each guest that runs now. */
    @Override
    public void read(Duration last, Duration step, Sink sink) {
        Set<String> guestIds = now.hosts().stream()
                .flatMap(host -> host.activeGuests().stream())
                .map(GuestReading::id)
                .collect(Collectors.toSet());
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
                                * row.path("maxcpu").asDouble(guest.cores()),
                        requireNonNullElse(Guest.usedMib(row), Double.NaN),
                        "");
            }
        }
    }
}
