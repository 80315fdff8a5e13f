package io.lowtide.cli.operator;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.UnreachableException;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.ClusterOptions;
import java.time.Duration;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

/** A command that addresses one cluster. */
public abstract class ClusterCommand extends Subcommand {
    static final Duration PATIENCE = Duration.ofSeconds(20);

    @Mixin
    protected ClusterOptions cluster;

    static UnreachableException unconfirmed() {
        return new UnreachableException(
                "the command is in the log, but no leader has confirmed it; check --cluster, and that a leader runs");
    }

    /** Sends a command, and returns the leader's answer. */
    protected HistoryEntry confirmed(OperatorCommand command) {
        return cluster.command(command, PATIENCE).orElseThrow(ClusterCommand::unconfirmed);
    }

    int sendAndPrint(OperatorCommand command, Terminal terminal) {
        terminal.result(confirmed(command).getText());
        return ExitCode.OK;
    }
}
