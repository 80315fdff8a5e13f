package io.lowtide.platform;

import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A cluster's past, for a what-if. Each method throws {@link UnreachableException}. */
public interface ClusterHistory {
    /** The platform's name, as in a sentence. */
    String platform();

    /** Where it is read from, without any secret. */
    String place();

    /** The cluster as it is now, if the samples will name no servers. */
    default Optional<Present> present() {
        return Optional.empty();
    }

    /** Whether the platform keeps no history, and so gives the present load for the whole span. */
    default boolean onlyPresent() {
        return false;
    }

    /** A platform with fixed steps ignores the given one, and takes its finest that reaches back far enough. */
    void read(Duration last, Duration step, Sink sink);

    /** The servers with their guests, and what the platform demands of each, on or off. */
    record Present(List<HostReading> hosts, Map<String, HostRules> rules) {}

    /** Receives the history. An unknown size is 0. If a size is given several times, the largest counts. */
    interface Sink {
        /** The cores and the memory in use are NaN in a gap. The server is empty if it is not known. */
        void sample(String guestId, long timeMs, double usedCores, double usedMib, String serverId);

        default void guestSize(String guestId, String serverId, double cores, double memoryMib) {}

        /** A machine's size, which is given before its samples. It need not be a server. */
        default void machineSize(String machineId, double cores, double memoryMib) {}

        /** Says that a machine is one of the cluster's servers. */
        default void server(String machineId) {}
    }
}
