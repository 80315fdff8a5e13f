package io.lowtide.service.options;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.BmcAddress;
import io.lowtide.config.InventoryExport;
import io.lowtide.config.InventoryReader;
import io.lowtide.config.PriceUnit;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.replay.trace.TraceOptions;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The inventory, and how to read its numbers. */
public final class InventoryOptions {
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
            names = "--inventory",
            paramLabel = "FILE",
            description =
                    "Servers, guests and their placement, from RVTools, Live Optics or Proxmox's /cluster/resources. --servers and --apps come before it.")
    private @Nullable Path export;

    private final Map<Path, Optional<InventoryExport>> exports = new HashMap<>();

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

    @Option(
            names = "--price-unit",
            paramLabel = "kwh|mwh|cents",
            description = "What the prices in a file of them are for, where it does not say.")
    public @Nullable PriceUnit priceUnit;

    private enum Mark {
        POINT,
        COMMA
    }

    public Numbers numbers() {
        return decimal == null ? Numbers.EITHER : decimal == Mark.POINT ? Numbers.POINT : Numbers.COMMA;
    }

    public double coreMhz() {
        Subcommand.require(coreMhz >= 1 && coreMhz <= 100_000, "--core-mhz must be from 1 to 100000");
        return coreMhz;
    }

    /** The file as another tool's export, if it is one. */
    public Optional<InventoryExport> exportAt(@Nullable Path path, Terminal terminal) {
        return path == null
                ? Optional.empty()
                : exports.computeIfAbsent(path, unused -> InventoryExport.read(path, coreMhz(), terminal::note));
    }

    /** Sets the export for a command that takes it as an argument and not as --inventory. */
    public void useExport(Path path) {
        export = path;
    }

    /** The export given as --inventory, or else one that was given as --servers or --apps. */
    private Optional<InventoryExport> export(Terminal terminal) {
        Subcommand.require(
                export == null || exportAt(export, terminal).isPresent(),
                export + ": it is not RVTools' tab vInfo, a workbook of Live Optics, or Proxmox's /cluster/resources");
        return exportAt(export, terminal).or(() -> exportAt(servers, terminal)).or(() -> exportAt(apps, terminal));
    }

    /** The file, if it is a table in Lowtide's own layout. */
    private Optional<Path> own(@Nullable Path path, Terminal terminal) {
        return Optional.ofNullable(path).filter(file -> exportAt(file, terminal).isEmpty());
    }

    private InventoryReader reader(Terminal terminal) {
        return new InventoryReader(numbers(), terminal::note);
    }

    public List<ServerProfile> servers(boolean needSizes, Terminal terminal) {
        return own(servers, terminal)
                .map(file -> reader(terminal).servers(file, needSizes))
                .map(listed ->
                        export(terminal).map(found -> found.complete(listed)).orElse(listed))
                .or(() -> export(terminal).map(InventoryExport::servers))
                .orElse(List.of());
    }

    /** A row of --apps overrides the export's row, and inherits the sizes that it leaves out. */
    public List<AppLoad> apps(Terminal terminal) {
        return overlay(
                export(terminal).map(InventoryExport::apps).orElse(List.of()),
                own(apps, terminal).map(reader(terminal)::apps).orElse(List.of()));
    }

    private static List<AppLoad> overlay(List<AppLoad> exported, List<AppLoad> listed) {
        Map<String, AppLoad> all = new LinkedHashMap<>();
        Stream.concat(exported.stream(), listed.stream())
                .forEach(app -> all.merge(
                        Names.normal(app.getAppId()),
                        app,
                        (under, over) -> new AppLoad(
                                over.getAppId(),
                                under.getCpuMhz(),
                                over.getSizeMhz() > 0 ? over.getSizeMhz() : under.getSizeMhz(),
                                over.getMemoryMib() > 0 ? over.getMemoryMib() : under.getMemoryMib(),
                                over.getTraits() == null ? under.getTraits() : over.getTraits(),
                                null,
                                under.getMemoryUsedMib())));
        return List.copyOf(all.values());
    }

    /** By application, the server that it runs on. */
    public Map<String, String> placement(Terminal terminal) {
        return export(terminal).map(InventoryExport::placement).orElse(Map.of());
    }

    /** By a name that several guests have, the names that tell them apart. */
    public Map<String, List<String>> namesakes(Terminal terminal) {
        return export(terminal).map(InventoryExport::namesakes).orElse(Map.of());
    }

    /** By server. Empty unless there are several. */
    public Map<String, String> clusters(Terminal terminal) {
        return own(servers, terminal)
                .map(reader(terminal)::clusters)
                .or(() -> export(terminal)
                        .map(InventoryExport::clusters)
                        .filter(clusters -> Set.copyOf(clusters.values()).size() > 1))
                .orElse(Map.of());
    }

    public Map<String, String> homes(Set<String> clusters, Terminal terminal) {
        return own(apps, terminal)
                .filter(file -> !clusters.isEmpty())
                .map(file -> reader(terminal).homes(file, clusters))
                .orElse(Map.of());
    }

    Map<String, BmcAddress> bmcs(Terminal terminal) {
        return own(servers, terminal).map(reader(terminal)::bmcs).orElse(Map.of());
    }
}
