package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A cluster at one look.
 *
 * @param members the answer of {@code /cluster/status}
 * @param resources that of {@code /cluster/resources}
 */
record ClusterState(ClusterRules rules, JsonNode members, JsonNode resources, List<Guest> guests) {
    /** The HA manager takes a node out of maintenance within a few of its rounds of ten seconds. */
    private static final long LONGEST_RETURN_SECONDS = 120;

    /** The guests of a node that do not run, templates included. Those of a node that is off have no status. */
    List<Guest> stoppedOn(String node) {
        boolean online = Members.online(members).contains(node);
        return guests.stream()
                .filter(guest -> guest.node().equals(node) && (!online || guest.isStopped()))
                .toList();
    }

    /** With shutdown_policy=migrate, any node that was shut down shows as in maintenance. That ends at its start, so it is ignored. */
    Set<String> inMaintenance() {
        Set<String> online = Members.online(members);
        return maintenanceEntries()
                .map(entry -> entry.path("node").asText())
                .filter(node -> online.contains(node) || !rules.shutdownMeansMaintenance())
                .collect(Collectors.toSet());
    }

    /** Whether a node has just started, and is still in the maintenance that its shutdown began. */
    boolean isReturning(String node) {
        return rules.shutdownMeansMaintenance()
                && maintenanceEntries()
                        .anyMatch(entry -> entry.path("node").asText().equals(node)
                                && entry.path("uptime").asLong() < LONGEST_RETURN_SECONDS);
    }

    private Stream<JsonNode> maintenanceEntries() {
        return resources
                .valueStream()
                .filter(entry -> entry.path("type").asText().equals("node")
                        && entry.path("hastate").asText().equals("maintenance"));
    }
}
