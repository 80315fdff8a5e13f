package io.lowtide.platform.kubernetes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.event.JsonWriter;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/**
 * What Lowtide writes on a node before it shuts it down, so that any agent can carry on from there. It is a stored format.
 *
 * @param ownLoad what its DaemonSet and static pods requested. Some of those are deleted while it is off
 */
record ShutdownNote(String bootId, long timeMs, Map<String, Double> ownLoad) {
    private static final ObjectMapper JSON = new ObjectMapper();

    /** One that cannot be read counts as one from an earlier boot. */
    static ShutdownNote parse(String text) {
        try {
            JsonNode json = JSON.readTree(text);
            Map<String, Double> ownLoad = new HashMap<>();
            json.path("ownLoad")
                    .properties()
                    .forEach(entry -> ownLoad.put(
                            entry.getKey(), Math.max(0, entry.getValue().asDouble())));
            return new ShutdownNote(
                    json.path("bootId").asText("unknown"), json.path("timeMs").asLong(), ownLoad);
        } catch (IOException e) {
            return new ShutdownNote("unknown", 0, Map.of());
        }
    }

    String text() {
        return JsonWriter.line(Map.of("bootId", bootId, "timeMs", timeMs, "ownLoad", ownLoad));
    }
}
