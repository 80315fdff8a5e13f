package io.lowtide.cli.replay;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Measure;
import io.lowtide.replay.trace.Role;
import io.lowtide.replay.trace.TableHints;
import io.lowtide.service.console.Subcommand;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to read a table or JSON that is not recognised, or leaves something open. */
final class TableOptions {
    @Option(
            names = "--column",
            paramLabel = "ROLE=NAME",
            description =
                    "Which column or JSON key is time, app, cpu, memory, server, size, cores or metric, or is to be ignored. Join several with +. May be repeated.")
    private Map<Role, String> columns = new LinkedHashMap<>();

    @Option(names = "--metric", paramLabel = "NAME", description = "The one to read, in a table that holds several.")
    private @Nullable String metric;

    @Option(
            names = "--memory-unit",
            paramLabel = "UNIT",
            description = "bytes, kib, mib or gib, where the trace does not say.")
    private @Nullable String memoryUnit;

    @Option(
            names = "--full-cpu-mhz",
            paramLabel = "MHZ",
            description = "What a CPU figure of 1 is worth in Google's traces of 2019.")
    private @Nullable Double fullCpuMhz;

    @Option(names = "--keep-totals", description = "Takes names such as Total and Average for applications.")
    private boolean keepTotals;

    TableHints hints() {
        Subcommand.require(
                fullCpuMhz == null || (fullCpuMhz >= 1 && fullCpuMhz <= 1e7),
                "--full-cpu-mhz must be from 1 to 10000000");
        Double mibPerUnit = memoryUnit == null
                ? null
                : Measure.MEBIBYTES
                        .factor(memoryUnit)
                        .orElseThrow(() -> new InputException("--memory-unit must be bytes, kib, mib or gib"));
        return new TableHints(columns, metric, mibPerUnit, fullCpuMhz, keepTotals, false, Set.of());
    }
}
