package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.platform.GuestState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A VM or container, as {@code /cluster/resources} or its node's own list has it. */
record Guest(JsonNode entry) {
    static List<Guest> in(JsonNode resources) {
        return resources
                .valueStream()
                .filter(entry ->
                        Set.of("qemu", "lxc").contains(entry.path("type").asText()))
                .map(Guest::new)
                .sorted(Comparator.comparing(Guest::id))
                .toList();
    }

    /**
     * A node's guests as the node itself lists them now. CPU use still comes from the cluster's list, since a node's
     * own figure is only right when it is polled often.
     */
    static List<Guest> listedBy(ProxmoxApi api, String node, JsonNode resources) throws ProxmoxApi.Failure {
        Map<String, Guest> listed =
                in(resources).stream().collect(Collectors.toMap(Guest::id, guest -> guest, (one, other) -> one));
        List<Guest> guests = new ArrayList<>();
        for (String type : List.of("qemu", "lxc")) {
            // Only the full list tells a paused VM from a running one.
            for (JsonNode live : api.get(
                    ProxmoxApi.nodePath(node) + "/" + type, type.equals("qemu") ? Map.of("full", "1") : Map.of())) {
                Guest known = listed.get(live.path("vmid").asText());
                ObjectNode entry = (known == null ? live : known.entry()).deepCopy();
                guests.add(new Guest(entry.put("type", type).put("node", node)).with(live));
            }
        }
        guests.sort(Comparator.comparing(Guest::id));
        return guests;
    }

    String id() {
        return entry.path("vmid").asText();
    }

    String node() {
        return entry.path("node").asText();
    }

    boolean isContainer() {
        return entry.path("type").asText().equals("lxc");
    }

    /** Its route in the API. */
    String path() {
        return ProxmoxApi.nodePath(node()) + "/" + entry.path("type").asText() + "/" + ProxmoxApi.encode(id());
    }

    String lock() {
        return entry.path("lock").asText();
    }

    String haState() {
        return entry.path("hastate").asText();
    }

    /** It has no statistics, which does not mean that it has stopped. */
    boolean unknown() {
        return entry.path("status").asText("unknown").equals("unknown");
    }

    boolean isStopped() {
        return entry.path("status").asText().equals("stopped");
    }

    /** A template is no guest, except while a job such as a clone holds it. */
    boolean isIdleTemplate() {
        return entry.path("template").asInt() == 1 && lock().isEmpty();
    }

    double cores() {
        return entry.path("maxcpu").asDouble();
    }

    double memoryMib() {
        return entry.path("maxmem").asDouble() / (1 << 20);
    }

    List<String> tags() {
        return List.of(entry.path("tags").asText().toLowerCase(Locale.ROOT).split("[;,\\s]+", -1));
    }

    GuestState state() {
        if (lock().equals("migrate") || Set.of("migrate", "relocate").contains(haState())) {
            return GuestState.IN_TRANSIT;
        }
        return switch (entry.path("status").asText("unknown")) {
            case "running", "unknown" -> GuestState.RUNNING;
            case "stopped" -> stoppedState();
            default -> GuestState.PAUSED;
        };
    }

    /** A stopped guest still needs its node if a job works on it, or the HA manager is about to start it. */
    private GuestState stoppedState() {
        if (Set.of("started", "request_start", "request_start_balance", "recovery")
                .contains(haState())) {
            return GuestState.IN_TRANSIT;
        }
        return lock().isEmpty() || lock().equals("suspended") ? GuestState.STOPPED : GuestState.PAUSED;
    }

    /** A copy with the state that the guest's node gives now. The cluster's list is up to ten seconds old. */
    Guest with(JsonNode live) {
        ObjectNode merged = entry.deepCopy();
        merged.put("status", live.path("qmpstatus").asText(live.path("status").asText("unknown")));
        merged.put("lock", live.path("lock").asText());
        if (cores() == 0) {
            merged.put("maxcpu", live.path("cpus").asDouble());
        }
        merged.put(
                "maxmem",
                Math.max(entry.path("maxmem").asDouble(), live.path("maxmem").asDouble()));
        return new Guest(merged);
    }

    /** From a guest's entry or a history row. Proxmox 9 gives the memory held on the node, and older ones the guest's own figure. */
    static @Nullable Double usedMib(JsonNode entry) {
        double bytes =
                Math.max(entry.path("memhost").asDouble(), entry.path("mem").asDouble());
        return bytes > 0 ? bytes / (1 << 20) : null;
    }
}
