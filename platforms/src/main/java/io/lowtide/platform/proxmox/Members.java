package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The nodes of a cluster, from the answer of {@code /cluster/status}.
 *
 * @param addresses by node, its address in corosync, or empty
 * @param local the node that answered
 * @param configVersion that of corosync.conf, or empty for a node that is in no cluster
 */
record Members(
        boolean quorate,
        Map<String, String> addresses,
        Set<String> online,
        Optional<String> local,
        OptionalInt configVersion) {
    static Members of(JsonNode status) {
        // A node that is in no cluster has no entry for one, and needs no quorum.
        boolean quorate = true;
        Map<String, String> addresses = new TreeMap<>();
        Set<String> online = new TreeSet<>();
        Optional<String> local = Optional.empty();
        OptionalInt configVersion = OptionalInt.empty();
        for (JsonNode entry : status) {
            String name = entry.path("name").asText();
            if (entry.path("type").asText().equals("cluster")) {
                quorate &= entry.path("quorate").asInt() == 1;
                configVersion = OptionalInt.of(entry.path("version").asInt());
            } else if (entry.path("type").asText().equals("node")) {
                addresses.put(name, entry.path("ip").asText());
                if (entry.path("online").asInt() == 1) {
                    online.add(name);
                }
                local = entry.path("local").asInt() == 1 ? Optional.of(name) : local;
            }
        }
        return new Members(quorate, addresses, online, local, configVersion);
    }

    Set<String> all() {
        return addresses.keySet();
    }

    /** The route to the time on the node that answered. */
    String clockPath() {
        return ProxmoxApi.nodePath(local.orElse("localhost")) + "/time";
    }
}
