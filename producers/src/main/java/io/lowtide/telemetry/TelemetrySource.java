package io.lowtide.telemetry;

import io.lowtide.client.UnreachableException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says what runs where, now. For one thread at a time. */
public interface TelemetrySource extends AutoCloseable {
    /** The servers that answered, each with all that runs on it. Throws {@link UnreachableException} in an outage. */
    List<Host> read();

    @Override
    default void close() {}

    /** A server. A size that the source does not know is 0. */
    record Host(String id, double cores, double memoryMib, List<Usage> apps) {
        public boolean holds(@Nullable String appId) {
            return apps.stream().anyMatch(app -> app.id().equals(appId));
        }
    }

    /** An application. A size that the source does not know is 0, and a use that it does not know is null. */
    record Usage(String id, @Nullable Double usedCores, double cores, double memoryMib) {}
}
