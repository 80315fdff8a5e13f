package io.lowtide.cli.process;

import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.KafkaOptions;
import io.lowtide.service.options.LeaderRuntime;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "leader",
        description =
                "Runs a leader and its status page on your Kafka and registry. Run several for standby and scale.",
        footer = "%nExample: lowtide leader --bootstrap-server kafka:9092 --schema-registry http://registry:8081")
public final class LeaderCommand extends Subcommand {
    @Mixin
    private KafkaOptions kafka;

    @Mixin
    private LeaderRuntime runtime;

    @Override
    protected void run() throws IOException {
        runtime.serve(kafka.connect(), kafka.settings(), terminal, resources);
    }
}
