package io.lowtide.cli;

import io.lowtide.event.JsonWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "inspect",
        description = "Prints as JSON what was understood of a trace.",
        footer = "%nExample: lowtide inspect usage.csv --cpu-unit fraction")
final class InspectCommand extends Subcommand {
    @Parameters(paramLabel = "TRACE", description = "Anything that 'lowtide replay' takes.")
    private String place;

    @Mixin
    private TraceArguments trace;

    @Mixin
    private KafkaOptions kafka;

    @Override
    int run(Terminal terminal, OpenResources resources) {
        terminal.result(JsonWriter.pretty(
                trace.load(place, kafka.settings(), terminal, resources).description()));
        return ExitCode.OK;
    }
}
