package io.lowtide.cli.operator;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Settings;
import io.lowtide.client.Requests;
import io.lowtide.config.SettingsFile;
import io.lowtide.event.JsonWriter;
import io.lowtide.service.options.ClusterOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The operator's commands to a cluster as a whole. */
public final class ControlCommands {
    private ControlCommands() {}

    private static void setPaused(ClusterOptions cluster, boolean paused) {
        Optional<ClusterStatus> confirmation = cluster.ask(
                new OperatorCommand(paused ? CommandKind.PAUSE : CommandKind.RESUME, null, null),
                cluster.id(),
                topics -> List.of(topics.status()),
                ClusterCommand.PATIENCE,
                value -> value instanceof ClusterStatus status && status.getPaused() == paused
                        ? Optional.of(status)
                        : Optional.empty());
        if (confirmation.isEmpty()) {
            throw ClusterCommand.unconfirmed();
        }
    }

    @Command(
            name = "pause",
            description = "Stops all new moves and power decisions. Admissions go on, to servers that are awake.")
    public static final class Pause extends ClusterCommand {
        @Override
        protected void run() {
            setPaused(cluster, true);
            terminal.result("Cluster " + cluster.id()
                    + " is paused. What has already started runs to its end, and nothing else starts.");
        }
    }

    @Command(name = "resume", description = "Ends a pause.")
    public static final class Resume extends ClusterCommand {
        @Override
        protected void run() {
            setPaused(cluster, false);
            terminal.result("Cluster " + cluster.id() + " has resumed.");
        }
    }

    @Command(
            name = "configure",
            description =
                    "Replaces a cluster's settings with a YAML file's. What the file leaves out takes its default.",
            footer = {"%nExamples:", "  lowtide configure settings.yaml", "  lowtide configure settings.yaml --dry-run"
            })
    public static final class Configure extends ClusterCommand {
        @Parameters(paramLabel = "YAML", description = "The settings.")
        private Path file;

        @Option(names = "--dry-run", description = "Checks the file, and prints all the settings that it gives.")
        private boolean dryRun;

        @Override
        protected void run() {
            Settings settings = SettingsFile.read(file);
            if (!dryRun) {
                cluster.send(cluster.kafka.connect(), new OperatorCommand(CommandKind.CONFIGURE, null, settings));
            }
            terminal.result(
                    dryRun
                            ? JsonWriter.pretty(settings)
                            : "The settings of cluster " + cluster.id() + " are in its log.");
        }
    }

    @Command(
            name = "forget",
            description = "Removes a server that is gone for good, with its applications, from the leader's state.",
            footer = "%nExample: lowtide forget kvm3")
    public static final class Forget extends ClusterCommand {
        @Parameters(paramLabel = "SERVER", arity = "0..1", description = "The server.")
        private @Nullable String serverId;

        @Option(
                names = "--whole-cluster",
                description = "Removes all of the cluster's servers, applications and settings.")
        private boolean wholeCluster;

        @Override
        protected void run() {
            require(wholeCluster == (serverId == null), "give either a server or --whole-cluster");
            cluster.command(
                    new OperatorCommand(
                            wholeCluster ? CommandKind.FORGET_CLUSTER : CommandKind.FORGET_SERVER, serverId, null),
                    Requests.REFUSAL_PATIENCE);
            terminal.result("The command is in the log of cluster " + cluster.id()
                    + ". A server that its platform or lowtide.yaml still lists will come back.");
        }
    }
}
