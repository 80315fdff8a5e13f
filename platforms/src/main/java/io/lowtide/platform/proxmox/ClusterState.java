package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A cluster at one look.
 *
 * @param resources the answer of {@code /cluster/resources}
 */
record ClusterState(ClusterRules rules, Members members, JsonNode resources, List<Guest> guests) {
    /** The HA manager takes a node out of maintenance within a few of its rounds of ten seconds. */
    private static final long LONGEST_RETURN_SECONDS = 120;

    boolean isOnline(String node) {
        return members.online().contains(node);
    }

    /** The guests of a node that do not run, templates included. Those of a node that is off have no status. */
    List<Guest> stoppedOn(String node) {
        return guests.stream()
                .filter(guest -> guest.node().equals(node) && (!isOnline(node) || guest.isStopped()))
                .toList();
    }

    /** With shutdown_policy=migrate, any node that was shut down shows as in maintenance. That ends at its start, so it is ignored. */
    Set<String> inMaintenance() {
        return maintenanceEntries()
                .map(entry -> entry.path("node").asText())
                .filter(node -> isOnline(node) || !rules.shutdownMeansMaintenance())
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
