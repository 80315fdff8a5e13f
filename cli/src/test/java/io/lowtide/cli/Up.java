package io.lowtide.cli;

import io.lowtide.client.Connection;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;

/** A running {@code lowtide up} on free ports. */
final class Up implements AutoCloseable {
    final Program program;
    final String kafka;
    final String registry;
    final String page;
    private final Path folder;

    Up(Path folder) {
        this.folder = folder;
        program = Program.lowtide(folder, "up", "--kafka-port", 0, "--registry-port", 0, "--status-port", 0)
                .awaitText("Lowtide is ready");
        List<String> addresses =
                program.out().lines().map(line -> line.replaceAll(".* ", "")).toList();
        kafka = addresses.get(0);
        registry = addresses.get(1);
        page = addresses.get(2);
    }

    Connection connection() {
        return Connection.to(kafka, registry);
    }

    Program run(Object... arguments) {
        return Program.lowtide(
                folder, Program.words(arguments), "--bootstrap-server", kafka, "--schema-registry", registry);
    }

    static HttpResponse<String> get(String url) throws IOException, InterruptedException {
        return HttpClient.newHttpClient()
                .send(HttpRequest.newBuilder(URI.create(url)).build(), HttpResponse.BodyHandlers.ofString());
    }

    @Override
    public void close() {
        program.close();
    }
}
