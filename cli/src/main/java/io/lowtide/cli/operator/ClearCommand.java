package io.lowtide.cli.operator;

import io.lowtide.client.Requests;
import io.lowtide.event.Commands;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "clear",
        description =
                "Says that you have looked at an escalated server or application, and that Lowtide may use or move it again.",
        footer = {
            "%nFor a server, this says that it is handed back if it was held, that no shutdown is pending on it, that guests which vanished from it are gone, and that it may be woken if it is off. It also ends a rejection, or a 'lowtide wake', that keeps the server on.",
            "%nExamples:",
            "  lowtide clear kvm3",
            "  lowtide clear --app db"
        })
public final class ClearCommand extends ClusterCommand {
    @Parameters(paramLabel = "SERVER", arity = "0..1", description = "The server.")
    private @Nullable String serverId;

    @Option(
            names = "--app",
            paramLabel = "APP",
            description = "An application whose moves have failed, or that is down and need not run.")
    private @Nullable String appId;

    @Override
    protected void run() {
        require((serverId == null) != (appId == null), "give either a server or --app");
        cluster.command(Commands.clear(serverId, appId), Requests.REFUSAL_PATIENCE)
                .ifPresent(answer -> terminal.result(answer.getText()));
        terminal.result("The command is in the log of cluster " + cluster.id()
                + ". 'lowtide status' shows its effect after the next plan.");
    }
}
