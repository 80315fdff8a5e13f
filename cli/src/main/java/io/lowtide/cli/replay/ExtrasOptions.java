package io.lowtide.cli.replay;

import io.lowtide.replay.report.Replay;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.service.console.Terminal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What a replay does besides its run and its report. */
final class ExtrasOptions {
    @Option(
            names = "--compare",
            negatable = true,
            description =
                    "Also runs careful and bold settings, and each limit lifted, which takes some more runs. Default: unless the trace is long.")
    private @Nullable Boolean compare;

    @Option(
            names = "--demand",
            description =
                    "Also writes demand.csv, with each application's demand, c^w, class and forecast after each plan.")
    private boolean demand;

    boolean wantsDemand() {
        return demand;
    }

    Replay.Extras decide(Scenario scenario, Terminal terminal) {
        return new Replay.Extras(compares(scenario, terminal), demand);
    }

    private boolean compares(Scenario scenario, Terminal terminal) {
        if (compare == null && !Replay.comparedByDefault(scenario)) {
            terminal.note("The trace is long, so careful and bold settings are not compared (--compare).");
            return false;
        }
        return compare == null || compare;
    }
}
