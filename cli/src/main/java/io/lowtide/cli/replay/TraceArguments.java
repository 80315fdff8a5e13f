package io.lowtide.cli.replay;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.GridSeries;
import io.lowtide.config.Inventory;
import io.lowtide.config.InventoryExport;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Times;
import io.lowtide.event.Defaults;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.drivers.Drivers;
import io.lowtide.replay.sim.ClusterLayout;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.trace.CpuUnit;
import io.lowtide.replay.trace.Format;
import io.lowtide.replay.trace.PlatformTrace;
import io.lowtide.replay.trace.Recording;
import io.lowtide.replay.trace.Trace;
import io.lowtide.replay.trace.TraceFiles;
import io.lowtide.replay.trace.TraceOptions;
import io.lowtide.service.console.FlagValues;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.InventoryOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** How to read a trace, from a path, a recording or Prometheus. */
final class TraceArguments {
    @Mixin
    private InventoryOptions inventory;

    @Option(
            names = "--format",
            paramLabel = "NAME",
            description =
                    "planetlab, google, bitbrains, materna, azure, sacct, prometheus, csv or jsonl. Tools' exports are csv or jsonl. Default: recognised.")
    private @Nullable Format format;

    @Option(
            names = "--cpu-unit",
            paramLabel = "UNIT",
            description = "percent, fraction, cores, millicores or mhz, where the trace does not say.")
    private @Nullable CpuUnit cpuUnit;

    @Option(
            names = "--date-order",
            paramLabel = "dmy|mdy",
            description = "The order in a date such as 05/11/2015, where no other date shows it.")
    private Times.@Nullable Order dateOrder;

    @Option(names = "--time-zone", paramLabel = "ZONE", description = "The zone of times that name none. Default: UTC.")
    private ZoneId zone = ZoneOffset.UTC;

    @Option(
            names = "--interval",
            paramLabel = "SECONDS",
            description = "The step that samples are put on. Default: the trace's most common one.")
    private @Nullable Integer intervalSeconds;

    @Option(
            names = "--last",
            paramLabel = "SPAN",
            description = "How much history to read from Prometheus, Proxmox or a metrics topic. Default: 1d.")
    private Duration last = Duration.ofDays(1);

    @Mixin
    private Drivers.WithHistory platforms;

    @Mixin
    private TableOptions table;

    @Option(
            names = "--grid",
            paramLabel = "[CLUSTER=]FILE",
            description = "A time series of carbon intensity, price or both, for one cluster or all. May be repeated.")
    private List<String> grids = new ArrayList<>();

    static boolean isUrl(String place) {
        return place.matches("(?i)https?://.*");
    }

    /** Whether a trace, or a platform in its place, has been named. */
    boolean given(@Nullable String place) {
        return place != null || !platforms.given().isEmpty();
    }

    /** The inventory at this path, if the path holds another tool's export and not a trace. */
    Optional<InventoryExport> exportAt(@Nullable String place, Terminal terminal) {
        return place == null
                        || isUrl(place)
                        || Recording.isRecording(FlagValues.path(place))
                        || holdsOtherFiles(FlagValues.path(place))
                ? Optional.empty()
                : inventory.exportAt(FlagValues.path(place), terminal);
    }

    /** Present if the path holds another tool's export. --servers and --apps override what the export says. */
    Optional<MomentWhatIf> momentAt(@Nullable String place, Terminal terminal) {
        return exportAt(place, terminal).map(export -> {
            Subcommand.require(
                    grids.isEmpty(), "--grid needs a trace; for an export of one moment, give --price and --co2");
            inventory.useExport(FlagValues.path(requireNonNull(place)));
            return new MomentWhatIf(place, inventory.servers(true, terminal), inventory.apps(terminal), export);
        });
    }

    static String titleOf(Path path) {
        return String.valueOf(path.toAbsolutePath().normalize().getFileName());
    }

    ZoneId zone() {
        return zone;
    }

    private static boolean holdsOtherFiles(Path folder) {
        String[] others = folder.toFile().list((parent, name) -> !name.matches("(?i)rvtools.*|\\..*"));
        return others != null && others.length > 0;
    }

    LoadedTrace load(
            @Nullable String place, Map<String, String> credentials, Terminal terminal, OpenResources resources) {
        Subcommand.require(
                (place == null) != platforms.given().isEmpty(),
                "give either a trace or one of " + platforms.flags(driver -> true));
        Subcommand.require(
                intervalSeconds == null || (intervalSeconds >= 1 && intervalSeconds <= 86_400),
                "--interval must be from 1 to 86400 seconds");
        Subcommand.require(
                exportAt(place, terminal).isEmpty(),
                place
                        + ": it is an inventory, and holds no demand; give it as --inventory beside a trace, such as one from Get-Stat");
        TraceOptions options = new TraceOptions(
                format,
                cpuUnit,
                dateOrder,
                zone,
                inventory.numbers(),
                intervalSeconds,
                inventory.coreMhz(),
                table.hints());
        List<AppLoad> apps = inventory.apps(terminal);
        List<ServerProfile> servers = inventory.servers(place != null && !isUrl(place), terminal);
        Map<String, String> placement = inventory.placement(terminal);
        if (place == null || isUrl(place)) {
            if (place != null) {
                platforms.prometheus.setUrl(place);
            }
            Inventory known = new Inventory(servers, apps, inventory.coreMhz());
            ClusterHistory history = platforms
                    .chosen()
                    .history(DriverContext.reading(credentials, known, terminal::note))
                    .orElseThrow();
            PlatformTrace read = PlatformTrace.read(history, known, last, options, terminal::note);
            boolean placed = history.present().isPresent();
            return new LoadedTrace(
                            history.place(),
                            resources.add(read.trace()),
                            placed ? read.apps() : apps,
                            read.servers(),
                            placed ? read.placement() : placement,
                            Defaults.settings(),
                            terminal)
                    .with(read.prospects());
        }
        Path path = FlagValues.path(place);
        String title = titleOf(path);
        if (Recording.isRecording(path)) {
            Recording.Demand recording = new Recording(path).demand(options, terminal::note);
            return new LoadedTrace(
                    title,
                    resources.add(recording.trace()),
                    Stream.concat(recording.apps().stream(), apps.stream()).toList(),
                    servers.isEmpty() ? recording.servers() : servers,
                    placement,
                    recording.settings(),
                    terminal);
        }
        Trace trace = resources.add(TraceFiles.read(path, options, terminal::note));
        trace.requireNone(inventory.namesakes(terminal));
        LoadedTrace loaded = new LoadedTrace(title, trace, apps, servers, placement, trace.settings(), terminal);
        trace.requirePlausible(servers);
        return loaded;
    }

    /** The clusters of the inventory, with their grids fitted to the workload's time. */
    ClusterLayout layout(Workload workload, Terminal terminal) {
        Map<String, String> clusters = inventory.clusters(terminal);
        Map<String, String> homes = inventory.homes(Set.copyOf(clusters.values()), terminal);
        List<String> names = new ClusterLayout(clusters, homes, Map.of()).names();
        if (!clusters.isEmpty() && workload.apps().stream().anyMatch(app -> !homes.containsKey(app.id()))) {
            terminal.note("An application with no cluster in --apps belongs to its server's, or else to " + names.get(0)
                    + ".");
        }
        Map<String, GridSeries> series = new HashMap<>();
        for (String grid : grids) {
            String[] parts = grid.contains("=") && !Files.exists(FlagValues.path(grid))
                    ? grid.split("=", 2)
                    : new String[] {"", grid};
            String name = Names.normal(parts[0]);
            Subcommand.require(
                    name.isEmpty() || clusters.isEmpty() || names.contains(name),
                    "--grid names the cluster " + InputException.quote(name) + ", but --servers has "
                            + String.join(", ", names));
            Subcommand.require(
                    !clusters.isEmpty() || grids.size() == 1,
                    "--grid is given more than once, but --servers has only one cluster");
            GridSeries read = GridSeries.read(
                    FlagValues.path(parts[1]), inventory.numbers(), dateOrder, inventory.priceUnit, terminal::note);
            if (!read.covers(workload.startMs(), workload.startMs() + workload.durationMs())) {
                terminal.note(
                        parts[1]
                                + " does not cover the trace's time. It is moved by whole days to start with the trace where needed, and repeated.");
            }
            if (name.isEmpty() || clusters.isEmpty()) {
                names.forEach(each -> series.putIfAbsent(each, read.startingOn(workload.startMs())));
            } else {
                series.put(name, read.startingOn(workload.startMs()));
            }
        }
        return new ClusterLayout(clusters, homes, series);
    }
}
