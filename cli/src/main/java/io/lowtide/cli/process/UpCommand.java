package io.lowtide.cli.process;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicSetup;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.ClientConfigFile;
import io.lowtide.service.options.EmbeddedOptions;
import io.lowtide.service.options.LeaderRuntime;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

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

    @Option(
            names = "--client-config",
            paramLabel = "FILE",
            description = "A properties file with the webhook's settings, such as webhook.url.")
    private @Nullable Path clientConfig;

    @Option(
            names = "--metrics-topic",
            paramLabel = "NAME",
            description = "Creates this topic, for collectors to write to.")
    private @Nullable String metricsTopic;

    @Override
    protected void run() throws IOException {
        Map<String, String> settings = ClientConfigFile.read(clientConfig);
        runtime.page.keepUsersIn(embedded.folder());
        Connection connection = embedded.start(Map.of(), terminal, resources);
        if (metricsTopic != null) {
            TopicSetup.ensureMetrics(connection, metricsTopic);
        }
        runtime.serve(connection, settings, terminal, resources);
    }
}
