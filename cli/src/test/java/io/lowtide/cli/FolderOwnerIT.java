package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Root and the service's user on one data folder. The user "nobody" stands for the latter. */
@EnabledOnOs(OS.LINUX)
@EnabledIfSystemProperty(named = "user.name", matches = "root")
@Tag("interop")
@Order(5)
class FolderOwnerIT {
    private static final String FREE_PORTS = "kafkaPort: 0\nregistryPort: 0\nstatusPort: 0\n";

    @TempDir
    Path folder;

    private Path data;

    private Program asService(Object... arguments) {
        return new Program(
                folder,
                Program.words(
                        "runuser",
                        "-u",
                        "nobody",
                        "--",
                        Path.of(System.getProperty("java.home"), "bin", "java"),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:-UsePerfData",
                        "-jar",
                        "lowtide.jar",
                        Program.words(arguments)));
    }

    @BeforeEach
    void install() throws IOException {
        data = folder.resolve("data");
        Files.copy(Path.of(Jar.PATH), folder.resolve("lowtide.jar"));
        Files.writeString(folder.resolve("hooks.yaml"), "migrate: [\"true\"]\n");
        Files.writeString(
                folder.resolve("lowtide.yaml"), "local: localhost\nact: hooks.yaml\ndata: data\n" + FREE_PORTS);
        Program.shell(folder, "chmod -R a+rX . && install -d -m 750 -o nobody data");
    }

    @Test
    void rootIsRefusedBeforeItTouchesTheServicesFolder() {
        for (String command : List.of(
                "run",
                "up --data data",
                "agent --config lowtide.yaml",
                "agent --local --state data",
                "agent --local --act hooks.yaml --state data")) {
            assertThat(Jar.lowtide(folder, List.of(command.split(" ")))
                            .endsWith(2)
                            .err())
                    .contains("data: it belongs to nobody", "sudo -u nobody lowtide " + command);
            assertThat(data).isEmptyDirectory();
        }
    }

    @Test
    void rootGoesOnWhereItHasBeenAndTheFilesThatItLeavesAreNamed() {
        Program.shell(folder, "touch data/lock");
        try (Program service = Jar.lowtide(folder, "run").awaitText("Acting on cluster")) {
            assertThat(service.err()).containsOnlyOnce("root has been using it");
        }
        String remedy = "chown -R nobody: " + data;
        assertThat(Jar.lowtide(folder, "doctor").endsWith(1).out()).contains("FAIL  data/lock belongs to root", remedy);
        assertThat(asService("run").endsWith(2).err()).contains("data/agent belongs to root", remedy);

        Program.shell(
                folder,
                remedy + " && install -d -m 700 data/lost+found && chown root data/kafka/lowtide.events-0/*.log");
        String segment = "data/kafka/lowtide.events-0/00000000000000000000.log belongs to root";
        assertThat(asService("doctor").endsWith(1).out()).contains(segment, remedy);
        assertThat(asService("run").endsWith(2).err()).contains(segment, remedy);

        Program.shell(folder, "chown -R nobody data/kafka");
        Jar.lowtide(folder, "doctor").endsWith(0);
    }
}
