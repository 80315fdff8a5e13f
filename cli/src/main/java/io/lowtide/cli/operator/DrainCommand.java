package io.lowtide.cli.operator;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.client.UnreachableException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "drain",
        description =
                "Moves everything off a server and keeps it out of use. A blocked drain gives exit status 1, and stays in force.",
        footer = {"%nExamples:", "  lowtide drain kvm3 --wait 30m", "  lowtide drain kvm3 --undo"})
public final class DrainCommand extends ClusterCommand {
    @Parameters(paramLabel = "SERVER", description = "The server.")
    private String serverId;

    @Option(names = "--undo", description = "Takes the server back into use.")
    private boolean undo;

    @Option(names = "--wait", paramLabel = "SPAN", description = "Waits this long for the server to be empty.")
    private @Nullable Duration patience;

    @Override
    protected void run() {
        ServerStatus server = cluster.ask(
                        new OperatorCommand(undo ? CommandKind.UNDRAIN : CommandKind.DRAIN, serverId, null),
                        cluster.id(),
                        topics -> List.of(topics.servers()),
                        requireNonNullElse(patience, PATIENCE),
                        value -> value instanceof ServerStatusPage page
                                ? page.getServers().stream()
                                        .filter(this::settled)
                                        .findFirst()
                                : Optional.empty())
                .orElseThrow(() -> patience == null
                        ? unconfirmed()
                        : new UnreachableException(serverId + " is not empty yet; 'lowtide status' says why"));
        terminal.result(undo ? serverId + " is back in use." : serverId + ": " + server.getExplanation());
        exitStatus = server.getDrainBlocked() ? ExitCode.SOFTWARE : ExitCode.OK;
    }

    private boolean settled(ServerStatus server) {
        return server.getServerId().equals(serverId)
                && server.getDrained() != undo
                && (undo || patience == null || server.getEmpty() || server.getDrainBlocked());
    }
}
