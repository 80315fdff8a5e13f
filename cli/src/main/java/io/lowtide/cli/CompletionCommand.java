package io.lowtide.cli;

import io.lowtide.service.console.Subcommand;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a script that completes commands and flags in bash and zsh.",
        footer = "%nExample: source <(lowtide completion)")
final class CompletionCommand extends Subcommand {
    @Override
    protected void run() {
        terminal.result(AutoComplete.bash("lowtide", new CommandLine(Main.class)));
    }
}
