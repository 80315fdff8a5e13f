package io.lowtide.cli;

import io.lowtide.cli.embedded.EmbeddedKafka;
import io.lowtide.config.text.InputException;
import java.io.IOException;
import java.net.BindException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "up",
        description =
                "Runs a broker, a registry, a leader and the status page in one process, on a data folder that lasts.",
        footer = "%nExample: lowtide up --data /var/lib/lowtide")
final class UpCommand extends Subcommand {
    static final int KAFKA_PORT = 9092;
    static final int REGISTRY_PORT = 8081;

    @Option(names = "--data", paramLabel = "DIR", description = "The data folder. Default: lowtide-data.")
    private Path data = Path.of("lowtide-data");

    @Option(
            names = "--kafka-port",
            paramLabel = "PORT",
            description = "On loopback; 0 picks a free one. Default: 9092.")
    private int kafkaPort = KAFKA_PORT;

    @Option(
            names = "--registry-port",
            paramLabel = "PORT",
            description = "On loopback; 0 picks a free one. Default: 8081.")
    private int registryPort = REGISTRY_PORT;

    @Mixin
    private LeaderRuntime runtime;

    @Override
    int run(Terminal terminal, OpenResources resources) throws IOException {
        LeaderRuntime.checkPort(kafkaPort, "--kafka-port");
        LeaderRuntime.checkPort(registryPort, "--registry-port");
        terminal.say("Starting on " + data + ".");
        EmbeddedKafka stack;
        try {
            stack = resources.add(EmbeddedKafka.on(data, kafkaPort, registryPort));
        } catch (BindException e) {
            throw new BindException(e.getMessage() + "; choose another with --kafka-port or --registry-port");
        } catch (IOException e) {
            throw InputException.of(data.toString(), e);
        }
        terminal.result("Kafka            " + stack.bootstrapServer());
        terminal.result("Schema registry  " + stack.registryUrl());
        return runtime.serve(stack.connection(), terminal, resources);
    }
}
