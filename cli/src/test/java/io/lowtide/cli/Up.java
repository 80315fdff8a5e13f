package io.lowtide.cli;

import io.lowtide.client.Connection;
import io.lowtide.testing.Program;
import java.nio.file.Path;
import java.util.List;

/** A running {@code lowtide up} on free ports. */
final class Up implements AutoCloseable {
    final Program program;
    final String kafka;
    final String registry;
    final String page;
    private final Path folder;

    Up(Path folder, Object... options) {
        this.folder = folder;
        program = Jar.lowtide(
                        folder,
                        "up",
                        "--kafka-port",
                        0,
                        "--registry-port",
                        0,
                        "--status-port",
                        0,
                        Program.words(options))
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

    Call call(Object... arguments) {
        return Call.lowtide(Program.words(arguments), "--bootstrap-server", kafka, "--schema-registry", registry);
    }

    Program run(Object... arguments) {
        return Jar.lowtide(
                folder, Program.words(arguments), "--bootstrap-server", kafka, "--schema-registry", registry);
    }

    @Override
    public void close() {
        program.close();
    }
}
