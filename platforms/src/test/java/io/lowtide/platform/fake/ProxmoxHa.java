package io.lowtide.platform.fake;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** The fake's HA configuration: groups in version 8, and rules in 9. */
record ProxmoxHa(ProxmoxConfig config) {
    void addTo(ProxmoxRoutes routes) {
        routes.add("GET /cluster/options", "", call -> {
            Map<String, Object> options = new HashMap<>();
            if (!config.scheduler.isEmpty()) {
                options.put("crs", config.scheduler);
            }
            if (!config.shutdownPolicy.equals("conditional")) {
                options.put("ha", Map.of("shutdown_policy", config.shutdownPolicy));
            }
            return options;
        });
        routes.add(
                "GET /cluster/ha/resources",
                "Sys.Audit",
                call -> config.haGuests.stream().map(this::resource).toList());
        routes.add("GET /cluster/ha/groups", "Sys.Audit", call -> {
            ProxmoxRoutes.require(
                    config.version < 9, 500, "cannot index groups: ha groups have been migrated to rules");
            return rules(id -> Map.of("group", "for" + id, "type", "group", "restricted", 1));
        });
        routes.add("GET /cluster/ha/rules", "Sys.Audit", call -> {
            ProxmoxRoutes.require(config.version >= 9, 501, "Method 'GET /cluster/ha/rules' not implemented");
            return rules(
                    id -> Map.of("rule", "for" + id, "type", "node-affinity", "resources", "vm:" + id, "strict", 1));
        });
    }

    /** What has its default is left out. */
    private Map<String, Object> resource(String id) {
        Map<String, Object> resource = new HashMap<>(Map.of("sid", "vm:" + id, "type", "vm"));
        if (config.version < 9 && config.haNodes.containsKey(id)) {
            resource.put("group", "for" + id);
        }
        Optional.ofNullable(config.haStates.get(id)).ifPresent(state -> resource.put("state", state));
        resource.putAll(config.haOptions.getOrDefault(id, Map.of()));
        return resource;
    }

    private List<Map<String, Object>> rules(Function<String, Map<String, Object>> fields) {
        List<Map<String, Object>> rules = new ArrayList<>();
        config.haNodes.forEach((id, nodes) -> {
            Map<String, Object> rule = new HashMap<>(fields.apply(id));
            rule.put("nodes", nodes);
            rule.putAll(config.haRuleOptions.getOrDefault(id, Map.of()));
            rules.add(rule);
        });
        return rules;
    }
}
