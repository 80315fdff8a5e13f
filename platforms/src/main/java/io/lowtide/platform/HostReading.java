package io.lowtide.platform;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A server as it was observed. A size that the platform does not know is 0. */
public record HostReading(String id, double cores, double memoryMib, List<GuestReading> apps) {
    public boolean holds(@Nullable String appId) {
        return apps.stream().anyMatch(app -> app.id().equals(appId));
    }
}
