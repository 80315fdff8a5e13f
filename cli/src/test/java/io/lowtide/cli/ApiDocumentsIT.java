package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.routes.ClusterLog;
import io.lowtide.console.routes.Health;
import io.lowtide.console.routes.StatusServer;
import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The AsyncAPI and OpenAPI documents, by their makers' own validators. .ci/run installs those. */
@Tag("interop")
class ApiDocumentsIT {
    private static final Path API = Program.ROOT.resolve("api");

    @TempDir
    Path folder;

    @Test
    void theAsyncApiDocumentIsValidAndOneWithAMissingSchemaIsNot() throws IOException {
        assertThat(new Program(API, List.of("node", "check.js", "asyncapi.yaml"))
                        .endsWith(0)
                        .out())
                .contains(Topics.DEFAULT.withDemand().size() + " channels");

        new Program(
                        API,
                        Program.words(
                                "node",
                                "check.js",
                                Files.copy(API.resolve("asyncapi.yaml"), folder.resolve("alone.yaml"))))
                .endsWith(1);
    }

    private Program lint(String document) throws IOException {
        return new Program(
                folder,
                Program.words(
                        "env",
                        "REDOCLY_TELEMETRY=off",
                        "REDOCLY_SUPPRESS_UPDATE_NOTICE=true",
                        API.resolve("node_modules/.bin/redocly"),
                        "lint",
                        "--extends=spec",
                        Files.writeString(folder.resolve("openapi.json"), document)));
    }

    @Test
    void theOpenApiDocumentIsValidAndOneWithABrokenReferenceIsNot() throws Exception {
        try (StatusServer server = new StatusServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                new StatusCache(),
                new Health(),
                ClusterLog.on(Connection.to("unused:1", "unused")),
                null,
                null)) {
            String document = HttpCalls.get("http://127.0.0.1:" + server.port() + "/api/v1/openapi.json")
                    .body();

            lint(document).endsWith(0);
            lint(document.replace("schemas/Decision", "schemas/Nothing")).endsWith(1);
        }
    }
}
