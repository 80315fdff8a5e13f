package io.lowtide.platform.proxmox;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What only a node itself can say, and so is kept from when it was last up. */
record NodeHardware(boolean known, long timeMs, String cpuModel, boolean wakeOnLan, List<String> addresses) {
    static final NodeHardware UNKNOWN = new NodeHardware(false, 0, "", false, List.of());

    private static final Pattern VENDOR = Pattern.compile("(?i)\\b(AMD|Intel)\\b");

    static NodeHardware read(ProxmoxApi api, String node, long nowMs) throws ProxmoxApi.Failure {
        String path = ProxmoxApi.nodePath(node);
        return new NodeHardware(
                true,
                nowMs,
                api.get(path + "/status").path("cpuinfo").path("model").asText(),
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
                        .toList());
    }

    /** A model that names no known vendor counts as a vendor of its own. */
    String cpuVendor() {
        Matcher vendor = VENDOR.matcher(cpuModel);
        return vendor.find() ? vendor.group().toLowerCase(Locale.ROOT) : cpuModel;
    }
}
