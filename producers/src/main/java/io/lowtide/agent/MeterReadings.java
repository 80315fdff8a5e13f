package io.lowtide.agent;

import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.platform.PowerMeter;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Reads the servers' meters after each interval, and passes the watts on. The leader learns from them. */
final class MeterReadings {
    /** BMCs are slow, and renew their figures seldom. */
    private static final long LEAST_STEP_MS = 25_000;

    private final PowerMeter meter;
    private final Consumer<SpecificRecord> events;
    private final Map<ManagedServer, CompletableFuture<OptionalDouble>> requests = new LinkedHashMap<>();
    private @Nullable Long requestedMs;

    MeterReadings(PowerMeter meter, Consumer<SpecificRecord> events) {
        this.meter = meter;
        this.events = events;
    }

    /** A reading still outstanding from the last interval is dropped, since it would no longer match the load. */
    void request(Collection<ManagedServer> servers, long nowMs) {
        if (requestedMs != null && nowMs - requestedMs < LEAST_STEP_MS) {
            return;
        }
        requestedMs = nowMs;
        for (ManagedServer server : servers) {
            CompletableFuture<OptionalDouble> late = requests.get(server);
            if (late != null) {
                requests.put(server, late.thenApply(unused -> OptionalDouble.empty()));
            } else if (meter.meters(server.id)) {
                requests.put(server, meter.readWatts(server.id).exceptionally(failure -> OptionalDouble.empty()));
            }
        }
    }

    void collect() {
        requests.entrySet().removeIf(request -> {
            if (!request.getValue().isDone()) {
                return false;
            }
            double watts = request.getValue().join().orElse(0);
            ServerProfile sent = request.getKey().sentProfile;
            if (sent != null && watts > 0 && watts <= Limits.QUANTITY) {
                ServerProfile profile = Defaults.copy(sent);
                profile.setMeasuredWatts(watts);
                events.accept(profile);
            }
            return true;
        });
    }
}
