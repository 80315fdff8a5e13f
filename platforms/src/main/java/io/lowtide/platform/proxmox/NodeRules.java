package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.HostRules;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What a cluster demands of each of its nodes. The leader plans by it, and it is checked once more before a shutdown. */
final class NodeRules {
    private NodeRules() {}

    /** By node. The ways in are the nodes behind the URLs, and the own nodes those on which this process runs. */
    static Map<String, HostRules> of(
            ClusterRules rules, JsonNode members, Set<String> waysIn, Set<String> ownNodes, Set<String> inMaintenance) {
        Map<String, HostRules> all = new TreeMap<>();
        Set<String> cephHosts = rules.cephHosts();
        for (String node : Members.all(members)) {
            Map<String, Integer> quorums = rules.ha().quorums(node);
            quorums.put(
                    "corosync",
                    Math.min(rules.nodesForQuorum(), Members.all(members).size()));
            if (waysIn.contains(node)) {
                // With one to spare, since no node can be woken through an API that is gone.
                quorums.put("the URLs of --proxmox", Math.min(2, waysIn.size()));
            }
            String reason = null;
            if (cephHosts == null) {
                reason = "Ceph does not answer, so it may run Ceph daemons";
            } else if (cephHosts.contains(node)) {
                reason = "it runs Ceph daemons";
            } else if (ownNodes.contains(node)) {
                reason = "the agent runs on it";
            } else if (inMaintenance.contains(node)) {
                reason = "it is in HA maintenance";
            }
            all.put(node, new HostRules(reason, quorums));
        }
        return all;
    }

    /** Why a node must not go off now, if it must not. The others are those that are up and will stay so. */
    static Optional<String> reasonToStayOn(String node, Map<String, HostRules> rules, Set<String> others) {
        HostRules own = rules.getOrDefault(node, HostRules.NONE);
        return Optional.ofNullable(own.keepAwakeReason())
                .or(() -> own.quorums().entrySet().stream()
                        .filter(quorum -> others.stream()
                                        .filter(other -> rules.getOrDefault(other, HostRules.NONE)
                                                .quorums()
                                                .containsKey(quorum.getKey()))
                                        .count()
                                < quorum.getValue())
                        .findFirst()
                        .map(quorum ->
                                "the quorum '" + quorum.getKey() + "' needs " + quorum.getValue() + " other nodes up"));
    }

    static Set<String> inMaintenance(JsonNode resources) {
        return resources
                .valueStream()
                .filter(entry -> entry.path("type").asText().equals("node")
                        && entry.path("hastate").asText().equals("maintenance"))
                .map(entry -> entry.path("node").asText())
                .collect(Collectors.toSet());
    }
}
