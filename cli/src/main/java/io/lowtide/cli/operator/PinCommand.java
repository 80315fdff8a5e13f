package io.lowtide.cli.operator;

import io.lowtide.event.Commands;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "pin",
        description = "Keeps a guest on its server, whatever the settings say.",
        footer = {"%nExamples:", "  lowtide pin db", "  lowtide pin db --undo"})
public final class PinCommand extends ClusterCommand {
    @Parameters(paramLabel = "GUEST", description = "The guest, or application.")
    private String appId;

    @Option(names = "--undo", description = "Lets it move again.")
    private boolean undo;

    @Override
    protected void run() {
        sendAndPrint(Commands.pin(appId, !undo));
    }
}
