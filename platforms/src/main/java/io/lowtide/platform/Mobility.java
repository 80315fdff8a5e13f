package io.lowtide.platform;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a platform knows in advance of where a guest cannot go.
 *
 * @param immovable why it cannot move at all
 * @param barredServers the servers on which it cannot run, each with the cause as a noun phrase
 * @param grouping its groups, or null on a platform that has no such rules
 * @param localDisks what a move copies besides its memory, or null for nothing
 * @param claims by name, what it takes of its server's {@link HostRules.Allocatable} resources
 * @param endsSoon it cannot move, but should soon end by itself
 */
public record Mobility(
        @Nullable Problem immovable,
        Map<String, String> barredServers,
        @Nullable Grouping grouping,
        @Nullable Disks localDisks,
        Map<String, Double> claims,
        boolean endsSoon) {
    public static final Mobility FREE = new Mobility(null, Map.of());

    /**
     * The members of the affinity group share a server, and those of each other group never do.
     *
     * @param preferredApart by name, the groups whose members would rather be on different servers, and whether also in different domains
     */
    public record Grouping(
            @Nullable String affinityGroup, List<String> antiAffinityGroups, Map<String, Boolean> preferredApart) {
        public Grouping(@Nullable String affinityGroup, List<String> antiAffinityGroups) {
            this(affinityGroup, antiAffinityGroups, Map.of());
        }
    }

    /** By storage, what a move copies to any server, and what it copies to a server that has a replica. */
    public record Disks(
            Map<String, Double> mibByStorage,
            List<String> replicaServers,
            Map<String, Double> unreplicatedMibByStorage) {}

    public Mobility(@Nullable Problem immovable, Map<String, String> barredServers) {
        this(immovable, barredServers, null, null, Map.of(), false);
    }
}
