package io.lowtide.platform;

import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Says what runs where. For one thread at a time. Each method throws {@link UnreachableException} in an outage. */
public interface ClusterObserver extends AutoCloseable {
    /** Ends an interval: the servers that answer, with the CPU use since the last call. */
    List<HostReading> read();

    /** A reading with every guest's ties to its server, however many requests that takes. */
    default List<HostReading> readThoroughly() {
        return read();
    }

    /** A fresh look at some servers, before or after a command. Those that do not answer are left out. */
    default List<HostReading> inspect(Set<String> serverIds) {
        return read().stream().filter(host -> serverIds.contains(host.id())).toList();
    }

    /** By server, off or on, what the platform demanded of it at the last reading. */
    default Map<String, HostRules> rules() {
        return Map.of();
    }

    /** As of the last reading. */
    default KnownServers knownServers() {
        return KnownServers.UNKNOWN;
    }

    /** By server, what each said of itself when it last answered. */
    default Map<String, MachineIdentity> identities() {
        return Map.of();
    }

    /** By guest, what another server needs in order to start it, as of a server's last answer. It may hold passwords. */
    default Map<String, String> definitions(String serverId) {
        return Map.of();
    }

    /** What the platform does by itself for the guests of a lost server, as sentences for an operator. */
    default Optional<String> ownRecovery() {
        return Optional.empty();
    }

    /** The longest that a server may still seem to answer after it has lost power. */
    default Duration lag() {
        return Duration.ZERO;
    }

    /** The longest that a guest which has moved may still seem to run on its source, where there is a {@link #lag}. */
    default Duration longestOverlap() {
        return Duration.ofSeconds(60);
    }

    /** Asks the platform afresh why a server must not go off now. The other servers given are shutting down, and do not count as up. */
    default Optional<String> objectionToShutdown(String serverId, Set<String> shuttingDown) {
        return Optional.empty();
    }

    /** Asks the platform afresh whether a server has a guest that a reading may have missed. Returns a clause that names it. */
    default Optional<String> unlistedGuest(String serverId) {
        return Optional.empty();
    }

    /**
     * The servers that are missing from a cluster which has lost its quorum, as last seen. Any thread may ask, and it
     * does not block. It is called every second while a server sleeps.
     */
    default Set<String> missingForQuorum() {
        return Set.of();
    }

    /** Present if the platform places guests by itself. */
    default Optional<Scheduler> scheduler() {
        return Optional.empty();
    }

    /** The address of a server's BMC, if the platform has one for it. Any thread may ask, and it does not block. */
    default Optional<String> bmcAddress(String serverId) {
        return Optional.empty();
    }

    @Override
    default void close() {}
}
