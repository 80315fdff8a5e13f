package io.lowtide.service.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.service.ServiceProcess;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The user "nobody" stands for the one that the service runs as. */
@EnabledOnOs(OS.LINUX)
@EnabledIfSystemProperty(named = "user.name", matches = "root")
@Tag("interop")
class DoctorAsRootIT {
    @TempDir
    Path folder;

    @Test
    void doctorAsRootFindsASecretThatTheServiceCannotReadAndItsRemedyWorks() throws IOException {
        Files.writeString(folder.resolve("hooks.yaml"), "migrate: [\"true\"]\n");
        Files.writeString(
                folder.resolve("lowtide.yaml"),
                "local: localhost\nact: hooks.yaml\ndata: data\nkafkaPort: 0\nregistryPort: 0\nstatusPort: 0\n");
        Program.shell(folder, "chmod -R a+rX . && install -d -m 750 -o nobody data");
        Program.shell(
                folder,
                "install -m 600 /dev/null password && echo 'client: {ipmi.password.file: password}' >> lowtide.yaml");
        String failure = ServiceProcess.lowtide(folder, "doctor")
                .endsWith(1)
                .out()
                .lines()
                .filter(line -> line.startsWith("FAIL"))
                .findFirst()
                .orElseThrow();
        assertThat(failure).contains("nobody, who owns the data folder, cannot read password");
        Program.shell(folder, failure.replaceFirst(".*Run: ", ""));
        ServiceProcess.lowtide(folder, "doctor").endsWith(0);
    }
}
