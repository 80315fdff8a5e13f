package io.lowtide.cli.operator;

import io.lowtide.event.Commands;
import io.lowtide.service.console.FlagValues;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "wake",
        description = "Wakes a server, or keeps it awake, for a while. 'lowtide clear SERVER' ends that early.",
        footer = "%nExample: lowtide wake kvm3 --for 4h")
public final class WakeCommand extends ClusterCommand {
    @Parameters(paramLabel = "SERVER", description = "The server.")
    private String serverId;

    @Option(names = "--for", paramLabel = "SPAN", description = "How long it stays on. Default: 1h.")
    private @Nullable Duration span;

    @Override
    protected void run() {
        FlagValues.requireSpan("--for", span);
        sendAndPrint(Commands.wake(serverId, span));
    }
}
