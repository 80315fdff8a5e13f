package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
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

    /** By the node that each entry of the resources names, what is not known in it. */
    Map<String, List<String>> unknownByNode() {
        Map<String, List<String>> names = new HashMap<>();
        resources.forEach(entry -> names.computeIfAbsent(entry.path("node").asText(), unused -> new ArrayList<>())
                .addAll(ProxmoxSchema.RESOURCE.unknownIn(entry)));
        return names;
    }

    /** By node, the storages that it cannot reach, as when a share is not mounted. A node without statistics does not tell. */
    Map<String, Set<String>> unavailableStorages() {
        Map<String, Set<String>> storages = new HashMap<>();
        ofType("node")
                .filter(entry -> entry.path("status").asText().equals("online"))
                .forEach(entry -> storages.put(entry.path("node").asText(), new HashSet<>()));
        ofType("storage")
                .filter(entry -> !entry.path("status").asText().equals("available"))
                .forEach(entry -> storages.getOrDefault(entry.path("node").asText(), new HashSet<>())
                        .add(entry.path("storage").asText()));
        return storages;
    }

    /** The nodes that are up with an SDN zone that is not in order, as after they slept through its Apply. */
    Set<String> withSdnTrouble() {
        return Stream.concat(ofType("sdn"), ofType("network"))
                .filter(entry ->
                        !Set.of("ok", "available").contains(entry.path("status").asText()))
                .map(entry -> entry.path("node").asText())
                .filter(this::isOnline)
                .collect(Collectors.toSet());
    }

    private Stream<JsonNode> ofType(String type) {
        return resources
                .valueStream()
                .filter(entry -> entry.path("type").asText().equals(type));
    }

    private Stream<JsonNode> maintenanceEntries() {
        return ofType("node").filter(entry -> entry.path("hastate").asText().equals("maintenance"));
    }
}
