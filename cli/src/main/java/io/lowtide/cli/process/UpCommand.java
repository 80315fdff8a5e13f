package io.lowtide.cli.process;

import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.EmbeddedOptions;
import io.lowtide.service.options.LeaderRuntime;
import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "up",
        description =
                "Runs Kafka, a registry, a leader and the status page in one process, on a data folder that lasts.",
        footer = "%nExample: lowtide up --data /var/lib/lowtide")
public final class UpCommand extends Subcommand {
    @Mixin
    private EmbeddedOptions embedded;

    @Mixin
    private LeaderRuntime runtime;

    @Override
    protected void run() throws IOException {
        runtime.page.keepUsersIn(embedded.folder());
        runtime.serve(embedded.start(Map.of(), terminal, resources), Map.of(), terminal, resources);
    }
}
