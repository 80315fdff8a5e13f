package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The part of a cluster's configuration that binds Lowtide. It takes the same few requests whatever the cluster's size.
 *
 * @param cephHosts null if it could not be told which they are
 * @param rebalancing whether Proxmox's own scheduler spreads HA guests
 * @param shutdownMeansMaintenance whether HA's shutdown_policy is migrate
 */
record ClusterRules(
        Rights rights,
        Votes votes,
        @Nullable Set<String> cephHosts,
        HaRules ha,
        Storages storages,
        ReplicationJobs replication,
        Backups backups,
        boolean rebalancing,
        boolean shutdownMeansMaintenance) {
    static final Remedy DROP_BARE_MAJORITY = new Remedy("Leave it out, or take those guests out of HA");

    /** These do not stop the agent. If it stopped, nothing would wake the spare vote that a refused bare majority needs. */
    List<Problem> warnings(Choices choices) {
        List<Problem> warnings = new ArrayList<>();
        if (rebalancing) {
            warnings.add(new Problem(
                    "Proxmox's own scheduler rebalances HA guests, and would undo the packing",
                    "Switch ha-auto-rebalance off under Datacenter, Options, Cluster Resource Scheduling"));
        }
        if (choices.bareMajority() && ha.fences()) {
            warnings.add(new Problem(
                    "--bare-majority is refused, and the spare vote stays awake. A loss of quorum would make the nodes of HA guests restart themselves, such as that of "
                            + ha.managedGuests().iterator().next(),
                    DROP_BARE_MAJORITY));
        }
        return warnings;
    }

    static ClusterRules read(ProxmoxApi api) throws ProxmoxApi.Failure {
        Rights rights = new Rights(api.get("/access/permissions"));
        JsonNode options = api.get("/cluster/options");
        return new ClusterRules(
                rights,
                Votes.of(api.get("/cluster/config/nodes"), api.get("/cluster/config/qdevice")),
                cephHosts(api),
                HaRules.read(api),
                Storages.read(api),
                ReplicationJobs.read(api),
                Backups.read(api, rights),
                isSet(options.path("crs"), "ha-auto-rebalance", "1"),
                isSet(options.path("ha"), "shutdown_policy", "migrate"));
    }

    /** Such an option comes as an object, or as text like key=value. */
    private static boolean isSet(JsonNode option, String key, String value) {
        return option.path(key).asText().equals(value) || option.asText().contains(key + "=" + value);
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
