package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.lowtide.event.Limits;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The cluster's storages. Without Datastore.Audit, Proxmox leaves them out without a word. */
record Storages(Map<String, JsonNode> byName, Unknowns unknowns) {
    /** A storage is not filled beyond this share, since ZFS and thin pools do badly when they are nearly full. */
    private static final double MOST_USED_SHARE = 0.9;

    static Storages read(ProxmoxApi api, Unknowns unknowns) throws ProxmoxApi.Failure {
        Map<String, JsonNode> byName = new TreeMap<>();
        api.get("/storage")
                .forEach(storage -> byName.put(storage.path("storage").asText(), storage));
        return new Storages(byName, unknowns);
    }

    Optional<Problem> unknownIn(String name) {
        return unknowns.in("the storage " + name, ProxmoxSchema.STORAGE.unknownIn(entry(name)));
    }

    /** A storage of another maker's may keep its data on the nodes, as LINSTOR does. */
    List<Hold> holds() {
        return byName.keySet().stream()
                .filter(name -> entry(name).path("disable").asInt() == 0)
                .flatMap(name -> unknownIn(name).stream())
                .map(Hold::ofNodes)
                .toList();
    }

    /** Empty for a storage that the token cannot see. */
    Optional<Boolean> isShared(String name) {
        return Optional.ofNullable(byName.get(name))
                .map(storage -> storage.path("shared").asInt() == 1);
    }

    private JsonNode entry(String name) {
        return byName.getOrDefault(name, MissingNode.getInstance());
    }

    boolean canReplicate(String name) {
        return entry(name).path("type").asText().equals("zfspool");
    }

    /** Whether the storage is disabled, or set up for other nodes only. */
    boolean isMissingOn(String name, String node) {
        String nodes = entry(name).path("nodes").asText();
        return entry(name).path("disable").asInt() == 1
                || (!nodes.isEmpty() && !List.of(nodes.split(",", -1)).contains(node));
    }

    /** By storage, the host names or addresses of the machines that serve it. */
    Map<String, Set<String>> servers() {
        Map<String, Set<String>> servers = new TreeMap<>();
        byName.forEach((name, storage) -> Stream.of("server", "server2", "portal", "monhost")
                .filter(unused -> storage.path("disable").asInt() == 0)
                .flatMap(key -> Arrays.stream(storage.path(key).asText().split("[\\s,;]+", -1)))
                .filter(address -> !address.isEmpty())
                .forEach(address ->
                        servers.computeIfAbsent(name, unused -> new TreeSet<>()).add(withoutPort(address))));
        return servers;
    }

    private static String withoutPort(String address) {
        return address.replaceFirst("^\\[(.*)].*$|^([^:]*):\\d+$", "$1$2");
    }

    /** By node and storage, in whole GiB so that a profile does not change with every write. */
    static Map<String, Map<String, Double>> freeMib(JsonNode resources) {
        Map<String, Map<String, Double>> free = new TreeMap<>();
        for (JsonNode entry : resources) {
            if (entry.path("type").asText().equals("storage")
                    && entry.path("shared").asInt() == 0
                    && entry.has("maxdisk")) {
                double bytes = MOST_USED_SHARE * entry.path("maxdisk").asDouble()
                        - entry.path("disk").asDouble();
                Map<String, Double> own =
                        free.computeIfAbsent(entry.path("node").asText(), unused -> new TreeMap<>());
                if (own.size() < Limits.RESOURCES_PER_SERVER) {
                    own.put(entry.path("storage").asText(), 1024 * Math.floor(Math.max(0, bytes) / (1 << 30)));
                }
            }
        }
        return free;
    }
}
