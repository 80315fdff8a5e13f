package io.lowtide.cli;

import static org.awaitility.Awaitility.await;

import io.lowtide.client.Connection;
import io.lowtide.service.embedded.Broker;
import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;

/** The pipeline with Apicurio's registry in place of the embedded one. */
@Tag("interop")
@Isolated // Short of CPU just after its start, Apicurio has answered with status 500.
class ApicurioPipelineIT extends PipelineSuite {
    private static Program apicurio;
    private static Broker kafka;
    private static String url;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        int port = Ports.free();
        url = "http://127.0.0.1:" + port + "/apis/ccompat/v6";
        try (Stream<Path> files = Files.list(Path.of(Jar.PATH).resolveSibling("apicurio"))) {
            apicurio = Program.java(
                    folder,
                    "-Dquarkus.http.host=127.0.0.1",
                    "-Dquarkus.http.port=" + port,
                    "-jar",
                    files.filter(file -> file.toString().endsWith("runner.jar"))
                            .findFirst()
                            .orElseThrow());
        }
        kafka = new Broker(folder.resolve("kafka"), 0, Map.of());
        await().atMost(Program.PATIENCE)
                .ignoreExceptions()
                .until(() -> HttpCalls.get(url + "/subjects").statusCode() == 200);
    }

    @AfterAll
    static void stop() {
        apicurio.close();
        kafka.close();
    }

    @Override
    Connection broker() {
        return Connection.to(kafka.address(), url);
    }
}
