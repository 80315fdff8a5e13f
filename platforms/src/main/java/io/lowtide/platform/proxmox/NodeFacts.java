package io.lowtide.platform.proxmox;

/** What only a node itself can say, and so is kept from when it was last up. */
record NodeFacts(boolean known, long timeMs, String cpuModel, boolean wakeOnLan) {
    static final NodeFacts UNKNOWN = new NodeFacts(false, 0, "", false);

    static NodeFacts read(ProxmoxApi api, String node, long nowMs) throws ProxmoxApi.Failure {
        String path = "/nodes/" + ProxmoxApi.encode(node);
        return new NodeFacts(
                true,
                nowMs,
                api.get(path + "/status").path("cpuinfo").path("model").asText(),
                api.get(path + "/config")
                        .path("wakeonlan")
                        .asText()
                        .matches("(?s).*\\p{XDigit}{2}(:\\p{XDigit}{2}){5}.*"));
    }
}
