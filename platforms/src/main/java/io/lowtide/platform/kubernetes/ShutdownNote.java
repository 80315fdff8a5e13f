package io.lowtide.platform.kubernetes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.event.Limits;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What Lowtide writes on a node before it shuts it down, so that any agent can carry on from there. It is a stored format.
 *
 * @param ownLoad what its DaemonSet and static pods requested. Some of those are deleted while it is off
 * @param allocatable what it had. The kubelet reports none of a resource whose device plugin has stopped
 * @param devices whether it offered devices to resource claims
 * @param revisions the {@link PodFacts#revision} of each of its pods. Null in a note of 0.3.0
 */
record ShutdownNote(
        String bootId,
        long timeMs,
        Map<String, Double> ownLoad,
        Map<String, Double> allocatable,
        boolean devices,
        @Nullable Set<String> revisions) {
    private static final ObjectMapper JSON = new ObjectMapper();

    /** For a node that is about to go off with these pods. */
    static ShutdownNote of(WatchedNode node, List<PodFacts> pods, boolean devices, long nowMs) {
        Map<String, Double> ownLoad = new HashMap<>();
        pods.forEach(pod -> Amounts.add(ownLoad, pod.requests()));
        return new ShutdownNote(
                node.bootId(),
                nowMs,
                ownLoad,
                node.allocatable(),
                devices,
                pods.stream().map(PodFacts::revision).collect(Collectors.toSet()));
    }

    /** One that cannot be read counts as one from an earlier boot. */
    static ShutdownNote parse(String text) {
        try {
            JsonNode json = JSON.readTree(text);
            return new ShutdownNote(
                    json.path("bootId").asText("unknown"),
                    json.path("timeMs").asLong(),
                    amounts(json.path("ownLoad")),
                    amounts(json.path("allocatable")),
                    json.path("devices").asBoolean(),
                    json.has("revisions")
                            ? json.get("revisions")
                                    .valueStream()
                                    .map(JsonNode::asText)
                                    .collect(Collectors.toSet())
                            : null);
        } catch (IOException e) {
            return new ShutdownNote("unknown", 0, Map.of(), Map.of(), false, null);
        }
    }

    private static Map<String, Double> amounts(JsonNode json) {
        return json.properties().stream()
                .filter(entry -> entry.getValue().asDouble() > 0)
                .collect(Collectors.toMap(
                        Map.Entry::getKey,
                        entry -> Math.min(Limits.QUANTITY, entry.getValue().asDouble())));
    }

    String text() {
        return JSON.valueToTree(this).toString();
    }
}
