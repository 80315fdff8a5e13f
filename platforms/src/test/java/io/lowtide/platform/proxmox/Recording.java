package io.lowtide.platform.proxmox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.http.Http;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A request to a real Proxmox and its reply, from the folder that PROXMOX_CAPTURES names. That has a folder for each version. */
record Recording(String name, JsonNode json) {
    static List<Recording> of(int version) throws IOException {
        String captures = System.getenv("PROXMOX_CAPTURES");
        assumeTrue(captures != null, "PROXMOX_CAPTURES is not set");
        List<Recording> all = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of(captures, "v" + version))) {
            for (Path file : files.sorted().toList()) {
                all.add(new Recording(
                        file.getFileName().toString().replace(".json", ""),
                        new ObjectMapper().readTree(file.toFile())));
            }
        }
        assertThat(all).isNotEmpty();
        return all;
    }

    String method() {
        return json.at("/request/method").asText();
    }

    String path() {
        return json.at("/request/path").asText();
    }

    /** The same for every node, guest and task. */
    String route() {
        return routeOf(method(), path());
    }

    static String routeOf(String method, String path) {
        return method + " " + path.replaceFirst("\\?.*", "").replaceAll("/(pve\\d|\\d+|UPID[^/]*)(?=/|$)", "/*");
    }

    Http.Reply reply() {
        JsonNode body = json.path("body");
        return new Http.Reply(
                json.path("status").asInt(),
                json.path("reason").asText(),
                (body.isTextual() ? body.asText() : body.toString()).getBytes(UTF_8),
                Map.of());
    }
}
