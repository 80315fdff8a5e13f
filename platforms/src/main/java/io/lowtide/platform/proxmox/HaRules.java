package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The rules of Proxmox's HA manager: groups in version 8, and rules in 9. */
final class HaRules {
    /** By guest. */
    private final Map<String, NodeRule> nodeRules = new HashMap<>();

    private final Map<String, String> together = new HashMap<>();
    private final Map<String, List<String>> apart = new HashMap<>();

    /** By guest, the state that the operator asks for. */
    private final Map<String, String> states = new HashMap<>();

    /**
     * The nodes that a guest should run on.
     *
     * @param priorities by node. With failback, the HA manager returns a guest to those of the highest
     * @param strict the guest is stopped when none of them is up
     */
    private record NodeRule(String name, Map<String, Integer> priorities, boolean strict, boolean failback) {
        boolean allows(String node) {
            Integer priority = priorities.get(node);
            return failback
                    ? priority != null && priority.equals(Collections.max(priorities.values()))
                    : priority != null || !strict;
        }
    }

    static HaRules read(ProxmoxApi api) throws ProxmoxApi.Failure {
        HaRules rules = new HaRules();
        Map<String, JsonNode> resources = new HashMap<>();
        api.get("/cluster/ha/resources")
                .forEach(resource -> resources.put(guestId(resource.path("sid").asText()), resource));
        resources.forEach((guest, resource) ->
                rules.states.put(guest, resource.path("state").asText("started")));
        // Version 9 has no groups once all nodes are upgraded, and version 8 has no rules.
        for (JsonNode group : api.getIfOffered("/cluster/ha/groups", "migrated to rules")) {
            resources.forEach((guest, resource) -> {
                if (resource.path("group").equals(group.path("group"))) {
                    rules.nodeRules.put(
                            guest,
                            new NodeRule(
                                    "HA group " + group.path("group").asText(),
                                    priorities(group),
                                    group.path("restricted").asInt() == 1,
                                    group.path("nofailback").asInt() == 0));
                }
            });
        }
        for (JsonNode rule : api.getIfOffered("/cluster/ha/rules", "not implemented")) {
            if (rule.path("disable").asInt() == 0) {
                for (String sid : rule.path("resources").asText().split(",", -1)) {
                    rules.add(guestId(sid), rule, resources.getOrDefault(guestId(sid), MissingNode.getInstance()));
                }
            }
        }
        return rules;
    }

    private void add(String guest, JsonNode rule, JsonNode resource) {
        String name = "HA rule " + rule.path("rule").asText();
        if (rule.path("type").asText().equals("node-affinity")) {
            nodeRules.put(
                    guest,
                    new NodeRule(
                            name,
                            priorities(rule),
                            rule.path("strict").asInt() == 1,
                            resource.path("failback").asInt(1) == 1));
        } else if (rule.path("affinity").asText().equals("negative")) {
            apart.computeIfAbsent(guest, unused -> new ArrayList<>()).add(name);
        } else {
            // Rules that share a guest form one group.
            String first = guestId(rule.path("resources").asText().split(",", 2)[0]);
            String group = together.getOrDefault(first, name);
            String earlier = together.put(guest, group);
            together.replaceAll((member, its) -> its.equals(earlier) ? group : its);
        }
    }

    private static String guestId(String sid) {
        return sid.strip().replaceFirst("^\\w+:", "");
    }

    /** From text such as {@code pve1:2,pve2}. */
    private static Map<String, Integer> priorities(JsonNode rule) {
        Map<String, Integer> priorities = new TreeMap<>();
        for (String entry : rule.path("nodes").asText().split(",", -1)) {
            String[] parts = entry.strip().split(":", 2);
            priorities.put(parts[0], parts.length > 1 && parts[1].matches("\\d{1,9}") ? Integer.parseInt(parts[1]) : 0);
        }
        return priorities;
    }

    /** The rule that keeps a guest off a node, or would move it away again. */
    Optional<String> barring(String guest, String node) {
        return Optional.ofNullable(nodeRules.get(guest))
                .filter(rule -> !rule.allows(node))
                .map(NodeRule::name);
    }

    Optional<String> affinityGroup(String guest) {
        return Optional.ofNullable(together.get(guest));
    }

    List<String> antiAffinityGroups(String guest) {
        return apart.getOrDefault(guest, List.of());
    }

    /** The rules that let a guest run only on this node and some others. It needs a second of them awake, to be restarted on. */
    List<String> strictRulesOf(String node) {
        return nodeRules.values().stream()
                .filter(rule -> rule.strict()
                        && rule.priorities().size() > 1
                        && rule.priorities().containsKey(node))
                .map(NodeRule::name)
                .toList();
    }

    Set<String> managedGuests() {
        return new TreeSet<>(states.keySet());
    }

    /** Whether the HA manager would fence a guest's node when that is off, and take the guest elsewhere. */
    boolean recovers(String guest) {
        return !Set.of("disabled", "ignored").contains(states.getOrDefault(guest, "ignored"));
    }

    /** Whether some node would restart itself if the cluster lost its quorum. */
    boolean fences() {
        return states.values().stream().anyMatch(state -> !state.equals("ignored"));
    }
}
