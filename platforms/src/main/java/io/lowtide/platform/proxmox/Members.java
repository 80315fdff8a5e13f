package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Reads the answer of {@code /cluster/status}. */
final class Members {
    private Members() {}

    /** A node that is in no cluster has no entry for one, and needs no quorum. */
    static boolean quorate(JsonNode members) {
        return members.valueStream()
                .filter(entry -> entry.path("type").asText().equals("cluster"))
                .allMatch(cluster -> cluster.path("quorate").asInt() == 1);
    }

    static Set<String> all(JsonNode members) {
        return nodes(members, node -> true);
    }

    static Set<String> online(JsonNode members) {
        return nodes(members, node -> node.path("online").asInt() == 1);
    }

    /** Its address in corosync. */
    static Optional<String> address(JsonNode members, String node) {
        return members.valueStream()
                .filter(entry -> entry.path("name").asText().equals(node) && entry.has("ip"))
                .findFirst()
                .map(entry -> entry.path("ip").asText());
    }

    /** The route to the time on the node that answered. */
    static String clockPath(JsonNode members) {
        return ProxmoxApi.nodePath(local(members).orElse("localhost")) + "/time";
    }

    /** The node that answered. */
    static Optional<String> local(JsonNode members) {
        return nodes(members, node -> node.path("local").asInt() == 1).stream().findFirst();
    }

    static Set<String> nodes(JsonNode members, Predicate<JsonNode> chosen) {
        return members.valueStream()
                .filter(entry -> entry.path("type").asText().equals("node") && chosen.test(entry))
                .map(node -> node.path("name").asText())
                .collect(Collectors.toCollection(TreeSet::new));
    }
}
