package io.lowtide.platform;

import io.lowtide.client.UnreachableException;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Says what runs where. For one thread at a time. Each method throws {@link UnreachableException} in an outage. */
public interface ClusterObserver extends AutoCloseable {
    /** Ends an interval: the servers that answer, with the CPU use since the last call. */
    List<HostReading> read();

    /** A fresh look at some servers, before or after a command. Those that do not answer are left out. */
    default List<HostReading> inspect(Set<String> serverIds) {
        return read().stream().filter(host -> serverIds.contains(host.id())).toList();
    }

    /** By server, off or on, what the platform demanded of it at the last reading. */
    default Map<String, HostRules> rules() {
        return Map.of();
    }

    @Override
    default void close() {}
}
