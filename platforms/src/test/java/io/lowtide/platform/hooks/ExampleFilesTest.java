package io.lowtide.platform.hooks;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.config.InventoryReader;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.Numbers;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

class ExampleFilesTest {
    @Test
    void theExampleFilesAreValid() throws IOException {
        Path examples = Program.ROOT.resolve("examples");
        assertThat(SettingsFile.read(examples.resolve("settings.yaml")).getApplications())
                .isNotEmpty();
        assertThat(new InventoryReader(Numbers.EITHER, Assertions::fail)
                        .servers(examples.resolve("servers.csv"), false))
                .isNotEmpty();
        assertThat(new InventoryReader(Numbers.EITHER, Assertions::fail).apps(examples.resolve("apps.csv")))
                .isNotEmpty();
        try (Stream<Path> hooks = Files.list(examples.resolve("hooks"))) {
            assertThat(hooks.map(file -> SettingsFile.read(file, Hooks::new))).hasSize(3);
        }
    }

    @Test
    void theHooksOfTheLastReleaseStillRead() throws IOException {
        try (Stream<Path> hooks = Files.list(Path.of("src/test/resources/released-hooks"))) {
            assertThat(hooks.map(file -> SettingsFile.read(file, Hooks::new)))
                    .hasSize(3)
                    .allMatch(read -> read.has(Hook.MIGRATE));
        }
    }
}
