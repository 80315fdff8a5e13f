package io.lowtide.cli.replay;

import io.lowtide.replay.report.Replay;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.service.console.Terminal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Whether a replay is also run with other settings. */
final class CompareOption {
    @Option(
            names = "--compare",
            negatable = true,
            description =
                    "Also runs careful and bold settings, and each limit lifted, which takes some more runs. Default: unless the trace is long.")
    private @Nullable Boolean compare;

    boolean decide(Scenario scenario, Terminal terminal) {
        if (compare == null && !Replay.comparedByDefault(scenario)) {
            terminal.note("The trace is long, so careful and bold settings are not compared (--compare).");
            return false;
        }
        return compare == null || compare;
    }
}
