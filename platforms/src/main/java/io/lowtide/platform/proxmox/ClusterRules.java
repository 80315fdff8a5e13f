package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a cluster's configuration that binds Lowtide. It takes the same few requests whatever the cluster's size.
 *
 * @param cephHosts null if it could not be told which they are
 * @param shutdownMeansMaintenance whether HA's shutdown_policy is migrate
 */
record ClusterRules(
        Rights rights,
        @Nullable Set<String> cephHosts,
        HaRules ha,
        Storages storages,
        ReplicationJobs replication,
        Backups backups,
        List<Hold> holds,
        boolean shutdownMeansMaintenance) {
    static ClusterRules read(ProxmoxApi api, Members members, Unknowns unknowns) throws ProxmoxApi.Failure {
        Rights rights = new Rights(api.get("/access/permissions"), api.get("/access/acl"));
        JsonNode options = haOptions(api.get("/cluster/options"));
        HaRules ha = HaRules.read(api, members.all(), options, unknowns);
        Storages storages = Storages.read(api, unknowns);
        ReplicationJobs replication = ReplicationJobs.read(api, unknowns);
        Backups backups = Backups.read(api, rights);
        return new ClusterRules(
                rights,
                cephHosts(api),
                ha,
                storages,
                replication,
                backups,
                Stream.of(
                                rights.hidden().map(Hold::ofNodes).stream().toList(),
                                ha.holds(),
                                storages.holds(),
                                replication.holds(),
                                backups.holds(unknowns))
                        .flatMap(List::stream)
                        .toList(),
                options.path("shutdown_policy").asText().equals("migrate"));
    }

    /** The fields of the options crs and ha. Each comes as an object, or as text like key=value. */
    private static JsonNode haOptions(JsonNode datacenter) {
        ObjectNode fields = JsonNodeFactory.instance.objectNode();
        for (JsonNode option : List.of(datacenter.path("crs"), datacenter.path("ha"))) {
            option.properties().forEach(field -> fields.set(field.getKey(), field.getValue()));
            Stream.of(option.asText().split(",", -1))
                    .map(pair -> pair.split("=", 2))
                    .filter(pair -> pair.length == 2)
                    .forEach(pair -> fields.put(pair[0], pair[1]));
        }
        return fields;
    }

    private static @Nullable Set<String> cephHosts(ProxmoxApi api) throws ProxmoxApi.Failure {
        Set<String> hosts = new TreeSet<>();
        try {
            JsonNode metadata = api.get("/cluster/ceph/metadata");
            for (String kind : List.of("mon", "mgr", "mds", "osd")) {
                metadata.path(kind)
                        .forEach(daemon ->
                                hosts.add(shortName(daemon.path("hostname").asText())));
                // A daemon that is down has no host name, but its key is NAME@NODE.
                metadata.path(kind)
                        .fieldNames()
                        .forEachRemaining(key -> hosts.add(shortName(key.replaceFirst(".*@", ""))));
            }
            return hosts;
        } catch (ProxmoxApi.Failure e) {
            if (!e.text().matches("(?s).*(binary not installed|not initialized).*")) {
                return null;
            }
        }
        // The node that was asked has no Ceph, but others may. Any that has it installed is then taken to run it.
        api.get("/cluster/ceph/metadata", Map.of("scope", "versions"))
                .path("node")
                .fieldNames()
                .forEachRemaining(hosts::add);
        return hosts;
    }

    private static String shortName(String hostName) {
        return hostName.replaceFirst("\\..*", "");
    }
}
