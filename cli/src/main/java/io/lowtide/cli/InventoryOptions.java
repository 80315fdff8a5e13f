package io.lowtide.cli;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.BmcAddress;
import io.lowtide.config.InventoryReader;
import io.lowtide.config.text.Numbers;
import io.lowtide.replay.trace.TraceOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The inventory, and how to read its numbers. */
final class InventoryOptions {
    @Option(
            names = "--servers",
            paramLabel = "CSV",
            description = "The servers: server, cpu_mhz, memory_mib, watts, sleep_watts, wake_s, bmc and more.")
    private @Nullable Path servers;

    @Option(
            names = "--apps",
            paramLabel = "CSV",
            description = "The applications: app, cpu_mhz, memory_mib and their rules.")
    private @Nullable Path apps;

    @Option(
            names = "--core-mhz",
            paramLabel = "MHZ",
            description = "What one core is worth where only cores are known. Default: 2500.")
    private double coreMhz = TraceOptions.DEFAULT.coreMhz();

    @Option(
            names = "--decimal",
            paramLabel = "point|comma",
            description = "The decimal mark, where a number such as 1,234 leaves it open.")
    private @Nullable Mark decimal;

    private enum Mark {
        POINT,
        COMMA
    }

    Numbers numbers() {
        return decimal == null ? Numbers.EITHER : decimal == Mark.POINT ? Numbers.POINT : Numbers.COMMA;
    }

    double coreMhz() {
        Subcommand.require(coreMhz >= 1 && coreMhz <= 100_000, "--core-mhz must be from 1 to 100000");
        return coreMhz;
    }

    List<ServerProfile> servers(boolean needSizes, Terminal terminal) {
        return servers == null ? List.of() : new InventoryReader(numbers(), terminal::note).servers(servers, needSizes);
    }

    List<AppLoad> apps(Terminal terminal) {
        return apps == null ? List.of() : new InventoryReader(numbers(), terminal::note).apps(apps);
    }

    Map<String, BmcAddress> bmcs(Terminal terminal) {
        return servers == null ? Map.of() : new InventoryReader(numbers(), terminal::note).bmcs(servers);
    }
}
