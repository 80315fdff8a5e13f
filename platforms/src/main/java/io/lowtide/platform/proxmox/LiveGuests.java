package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A node's guests as the node itself lists them now. */
final class LiveGuests {
    private LiveGuests() {}

    /** CPU use still comes from the cluster's list, since a node's own figure is only right when it is polled often. */
    static List<Guest> on(ProxmoxApi api, String node, JsonNode resources) throws ProxmoxApi.Failure {
        Map<String, Guest> listed =
                Guest.in(resources).stream().collect(Collectors.toMap(Guest::id, guest -> guest, (one, other) -> one));
        List<Guest> guests = new ArrayList<>();
        for (String type : List.of("qemu", "lxc")) {
            // Only the full list tells a paused VM from a running one.
            for (JsonNode live : api.get(
                    "/nodes/" + ProxmoxApi.encode(node) + "/" + type,
                    type.equals("qemu") ? Map.of("full", "1") : Map.of())) {
                Guest known = listed.get(live.path("vmid").asText());
                ObjectNode entry = (known == null ? live : known.entry()).deepCopy();
                guests.add(new Guest(entry.put("type", type).put("node", node)).with(live));
            }
        }
        guests.sort(Comparator.comparing(Guest::id));
        return guests;
    }
}
