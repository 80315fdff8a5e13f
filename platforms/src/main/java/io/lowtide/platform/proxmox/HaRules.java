package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rules of Proxmox's HA manager: groups in version 8, and rules in 9. */
final class HaRules {
    /** By guest. */
    private final Map<String, NodeRule> nodeRules = new HashMap<>();

    private final Map<String, String> together = new HashMap<>();
    private final Map<String, List<String>> apart = new HashMap<>();

    /** By guest, the state that the operator asks for. */
    private final Map<String, String> states = new HashMap<>();

    private final List<Hold> holds = new ArrayList<>();

    /**
     * The nodes that a guest should run on.
     *
     * @param priorities by node. With failback, the HA manager returns a guest to those of the highest
     * @param strict the guest is stopped when none of them is up
     * @param avoidsOthers the rule names the other nodes, as those to avoid
     */
    private record NodeRule(
            String name, Map<String, Integer> priorities, boolean strict, boolean failback, boolean avoidsOthers) {
        boolean allows(String node) {
            Integer priority = priorities.get(node);
            return failback
                    ? priority != null && priority.equals(Collections.max(priorities.values()))
                    : priority != null || !(strict || avoidsOthers);
        }
    }

    /** The options are the datacenter's for HA and its scheduler. */
    static HaRules read(ProxmoxApi api, Set<String> nodes, JsonNode options, Unknowns unknowns)
            throws ProxmoxApi.Failure {
        HaRules rules = new HaRules();
        Map<String, JsonNode> resources = new TreeMap<>();
        api.get("/cluster/ha/resources")
                .forEach(resource -> resources.put(guestId(resource.path("sid").asText()), resource));
        resources.forEach((guest, resource) -> {
            rules.states.put(guest, resource.path("state").asText("started"));
            rules.hold(
                    unknowns.in("the HA resource " + guest, ProxmoxSchema.HA_RESOURCE.unknownIn(resource)),
                    Set.of(guest));
        });
        rules.hold(
                unknowns.in("the datacenter's options for HA", ProxmoxSchema.HA_OPTIONS.unknownIn(options)),
                resources.keySet());
        // The basic scheduler does not balance.
        if (options.path("ha-auto-rebalance").asInt() == 1
                && !options.path("ha").asText().equals("basic")) {
            rules.yieldToBalancer(resources);
        }
        // Version 9 has no groups once all nodes are upgraded, and version 8 has no rules.
        for (JsonNode group : api.getIfOffered("/cluster/ha/groups", "migrated to rules")) {
            String name = "HA group " + group.path("group").asText();
            NodeRule rule = new NodeRule(
                    name,
                    priorities(group),
                    group.path("restricted").asInt() == 1,
                    group.path("nofailback").asInt() == 0,
                    false);
            Set<String> members =
                    chosen(resources, resource -> resource.path("group").equals(group.path("group")));
            members.forEach(guest -> rules.nodeRules.put(guest, rule));
            if (!members.isEmpty()) {
                rules.hold(unknowns.in("the " + name, ProxmoxSchema.HA_GROUP.unknownIn(group)), members);
            }
        }
        for (JsonNode rule : api.getIfOffered("/cluster/ha/rules", "not implemented")) {
            if (rule.path("disable").asInt() == 0) {
                String name = "HA rule " + rule.path("rule").asText();
                List<String> members = Stream.of(rule.path("resources").asText().split(",", -1))
                        .map(HaRules::guestId)
                        .filter(guest -> !guest.isEmpty())
                        .toList();
                members.forEach(guest ->
                        rules.add(name, guest, rule, resources.getOrDefault(guest, MissingNode.getInstance()), nodes));
                // A new field may select more guests than the rule lists.
                rules.hold(unknowns.in("the " + name, ProxmoxSchema.HA_RULE.unknownIn(rule)), resources.keySet());
            }
        }
        return rules;
    }

    private static Set<String> chosen(Map<String, JsonNode> resources, Predicate<JsonNode> choice) {
        return resources.entrySet().stream()
                .filter(resource -> choice.test(resource.getValue()))
                .map(Map.Entry::getKey)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    private void hold(Optional<Problem> problem, Set<String> guests) {
        problem.ifPresent(found -> holds.add(Hold.ofGuests(found, guests)));
    }

    /** The balancer would move its guests back, and fill a node that other guests have left. */
    private void yieldToBalancer(Map<String, JsonNode> resources) {
        Set<String> balanced = chosen(
                resources,
                resource -> resource.path("auto-rebalance").asInt(1) == 1
                        && !Set.of("stopped", "disabled", "ignored")
                                .contains(resource.path("state").asText()));
        if (!balanced.isEmpty()) {
            holds.add(Hold.ofGuests(
                    new Problem(
                            "Proxmox's own balancer spreads HA guests over all nodes, and would undo a packing",
                            new Remedy(
                                    "Keep the balancer and let no node sleep, or switch ha-auto-rebalance off under Datacenter, Options, Cluster Resource Scheduling",
                                    "Without it, guests move to relieve an overload, and no longer to even out the load")),
                    balanced));
        }
    }

    private void add(String name, String guest, JsonNode rule, JsonNode resource, Set<String> nodes) {
        boolean negative = rule.path("affinity").asText().equals("negative");
        String type = rule.path("type").asText();
        if (!ProxmoxSchema.HA_RULE.knowsValues(rule, "type", "affinity")) {
            // What it asks is not guessed, also where the operator has accepted it.
            return;
        }
        if (type.equals("node-affinity")) {
            Map<String, Integer> listed = priorities(rule);
            nodeRules.put(
                    guest,
                    new NodeRule(
                            name,
                            negative
                                    ? nodes.stream()
                                            .filter(node -> !listed.containsKey(node))
                                            .collect(Collectors.toMap(node -> node, node -> 0))
                                    : listed,
                            rule.path("strict").asInt() == 1,
                            resource.path("failback").asInt(1) == 1,
                            negative));
        } else if (negative) {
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

    List<Hold> holds() {
        return holds;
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
