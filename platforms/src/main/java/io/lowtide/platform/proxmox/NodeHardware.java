package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What only a node itself can say, and so is kept from when it was last up.
 *
 * @param bridges those that are up and that the token may see, with the virtual networks of SDN
 * @param virtualNetworks the latter alone. They are listed by the cluster's configuration, whether or not the node has applied it
 */
record NodeHardware(
        boolean known,
        long timeMs,
        String cpuModel,
        boolean wakeOnLan,
        List<String> addresses,
        Set<String> bridges,
        Set<String> virtualNetworks,
        String version) {
    static final NodeHardware UNKNOWN = new NodeHardware(false, 0, "", false, List.of(), Set.of(), Set.of(), "");

    private static final Pattern VENDOR = Pattern.compile("(?i)\\b(AMD|Intel)\\b");

    static NodeHardware read(ProxmoxApi api, String node, long nowMs) throws ProxmoxApi.Failure {
        String path = ProxmoxApi.nodePath(node);
        JsonNode status = api.get(path + "/status");
        JsonNode bridges = api.get(path + "/network", Map.of("type", "any_bridge"));
        return new NodeHardware(
                true,
                nowMs,
                status.path("cpuinfo").path("model").asText(),
                api.get(path + "/config")
                        .path("wakeonlan")
                        .asText()
                        .matches("(?s).*\\p{XDigit}{2}(:\\p{XDigit}{2}){5}.*"),
                api.get(path + "/network")
                        .valueStream()
                        .flatMap(port -> Stream.of(
                                port.path("address").asText(),
                                port.path("address6").asText()))
                        .filter(address -> !address.isEmpty())
                        .toList(),
                names(bridges, bridge -> bridge.path("active").asInt() == 1),
                names(bridges, bridge -> bridge.path("type").asText().equals("vnet")),
                status.path("pveversion").asText());
    }

    private static Set<String> names(JsonNode bridges, Predicate<JsonNode> chosen) {
        return bridges.valueStream()
                .filter(chosen)
                .map(bridge -> bridge.path("iface").asText())
                .collect(Collectors.toSet());
    }

    /** A newer Proxmox may have given an old field a new meaning. */
    Optional<Problem> unknownVersion(String node, Unknowns unknowns) {
        return unknowns.in("the node " + node, ProxmoxSchema.unknownVersion(version));
    }

    /** A model that names no known vendor counts as a vendor of its own. */
    String cpuVendor() {
        Matcher vendor = VENDOR.matcher(cpuModel);
        return vendor.find() ? vendor.group().toLowerCase(Locale.ROOT) : cpuModel;
    }
}
