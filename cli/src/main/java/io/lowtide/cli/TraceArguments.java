package io.lowtide.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Inventory;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Times;
import io.lowtide.event.Defaults;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.trace.AssumedServers;
import io.lowtide.replay.trace.CpuUnit;
import io.lowtide.replay.trace.Format;
import io.lowtide.replay.trace.PrometheusHistory;
import io.lowtide.replay.trace.Recording;
import io.lowtide.replay.trace.Trace;
import io.lowtide.replay.trace.TraceFiles;
import io.lowtide.replay.trace.TraceOptions;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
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
                    "planetlab, google, bitbrains, materna, azure, prometheus, csv or jsonl. Default: recognised.")
    private @Nullable Format format;

    @Option(
            names = "--cpu-unit",
            paramLabel = "UNIT",
            description = "percent, fraction, cores or mhz, where the trace does not say.")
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
            description = "How much history to read from a Prometheus URL. Default: 1d.")
    private Duration last = Duration.ofDays(1);

    @Mixin
    private PrometheusOptions prometheusOptions;

    /** A trace that has been read. The servers are worked out only when they are asked for. */
    record Loaded(
            String title,
            Workload workload,
            ObjectNode description,
            Supplier<List<ServerProfile>> servers,
            boolean assumedFleet,
            Settings settings) {
        Scenario scenario(SettingsOptions options) {
            return new Scenario(servers.get(), workload, options.over(settings), assumedFleet);
        }
    }

    static boolean isUrl(String place) {
        return place.matches("(?i)https?://.*");
    }

    static Path path(String place) {
        try {
            return Path.of(place);
        } catch (InvalidPathException e) {
            throw new InputException(place, "this is no path that Java can open; is the locale UTF-8?");
        }
    }

    Loaded load(String place, Map<String, String> credentials, Terminal terminal, OpenResources resources) {
        Subcommand.require(
                intervalSeconds == null || (intervalSeconds >= 1 && intervalSeconds <= 86_400),
                "--interval must be from 1 to 86400 seconds");
        TraceOptions options = new TraceOptions(
                format, cpuUnit, dateOrder, zone, inventory.numbers(), intervalSeconds, inventory.coreMhz());
        List<AppLoad> apps = inventory.apps(terminal);
        List<ServerProfile> servers = inventory.servers(!isUrl(place), terminal);
        if (isUrl(place)) {
            Prometheus prometheus = new Prometheus(place, credentials);
            PrometheusHistory history = new PrometheusHistory(
                    prometheus,
                    prometheusOptions.queries(prometheus, terminal),
                    new Inventory(servers, apps, inventory.coreMhz()));
            Trace trace = resources.add(history.read(last, prometheusOptions.window, options, terminal::note));
            return loaded(prometheus.url(), trace, apps, history.servers(), Defaults.settings(), terminal);
        }
        Path path = path(place);
        String title = String.valueOf(path.toAbsolutePath().normalize().getFileName());
        if (Recording.isRecording(path)) {
            Recording recording = new Recording(path);
            Trace trace = resources.add(recording.demand(options, terminal::note));
            return loaded(
                    title,
                    trace,
                    Stream.concat(recording.apps().stream(), apps.stream()).toList(),
                    servers.isEmpty() ? recording.servers() : servers,
                    recording.settings(),
                    terminal);
        }
        return loaded(
                title,
                resources.add(TraceFiles.read(path, options, terminal::note)),
                apps,
                servers,
                Defaults.settings(),
                terminal);
    }

    private static Loaded loaded(
            String title,
            Trace trace,
            List<AppLoad> apps,
            List<ServerProfile> known,
            Settings settings,
            Terminal terminal) {
        Workload workload = trace.workload(apps);
        return new Loaded(
                title,
                workload,
                trace.describe(workload),
                () -> fleet(trace.serverNames(), known, workload, terminal),
                known.isEmpty(),
                settings);
    }

    private static List<ServerProfile> fleet(
            List<String> named, List<ServerProfile> known, Workload workload, Terminal terminal) {
        if (named.isEmpty()) {
            return known.isEmpty() ? AssumedServers.fitting(workload, terminal::note) : known;
        }
        if (!known.isEmpty() && known.stream().map(ServerProfile::getServerId).noneMatch(named::contains)) {
            terminal.note(
                    "The inventory has none of the servers that the trace names, so the replay starts from an empty cluster.");
            return known;
        }
        return AssumedServers.named(named, known, workload, terminal::note);
    }
}
