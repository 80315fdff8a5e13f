package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Row;
import io.lowtide.event.Defaults;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Workload;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A trace that has been read. Its samples may lie in a temporary file, which closing removes. */
public final class Trace implements AutoCloseable {
    /** The samples kept in memory at once. */
    static final int RUN_LENGTH = 500_000;

    private static final double ASSUMED_MEMORY_MIB = 1024;

    private final Format format;
    private final Samples samples;
    private final TimeGrid grid;
    private final List<Series> series;
    private final Names names;
    private List<String> serverIds;

    Trace(Format format, Samples samples, String place) {
        this.format = format;
        this.samples = samples;
        samples.settleUnit();
        samples.memory.settleUnit();
        serverIds = List.copyOf(samples.servers.keySet());
        samples.sorted.seal();
        List<Series> all = samples.series.values().stream()
                .sorted(Comparator.comparing(app -> app.name))
                .toList();
        if (samples.count == 0) {
            Row whole = Row.at(place);
            all.stream().filter(app -> app.createdMs >= 0).forEach(app -> {
                samples.span(app.createdMs, whole);
                samples.span(Math.max(app.createdMs, app.deletedMs - 300_000), whole);
            });
        }
        if (samples.lastMs < 0) {
            throw new InputException(place, "it holds no samples");
        }
        grid = TimeGrid.of(samples);
        series = all.stream()
                .filter(app -> Resampler.firstSlot(app, grid) < grid.intervals() && Resampler.lastSlot(app, grid) >= 0)
                .toList();
        names = new Names(series.stream().map(app -> app.name).toList());
        names.caseClash().ifPresent(samples.notes);
        new Names(serverIds).caseClash().ifPresent(samples.notes);
        note(all.size() - series.size(), "Left out %s without any sample or life in the trace's span.");
        note(
                series.stream().filter(app -> !app.sampled()).count(),
                "Used the lifetime's mean CPU for %s without readings.");
    }

    private void note(long apps, String pattern) {
        if (apps > 0) {
            samples.notes.accept(pattern.replace("%s", Units.count((int) apps, "application")));
        }
    }

    int intervalSeconds() {
        return grid.intervalSeconds();
    }

    /** The servers that the trace names, in the order of their names. */
    public List<String> serverNames() {
        return serverIds.stream().sorted().toList();
    }

    /**
     * Fits the trace to an inventory. Its servers take the inventory's spelling, and applications for which the trace names
     * no server start where the inventory has them.
     */
    public void fitTo(List<String> listedServers, Map<String, String> placement) {
        Names placed = new Names(placement.keySet());
        Row whole = Row.at("the inventory");
        for (Series app : samples.servers.isEmpty() ? series : List.<Series>of()) {
            placed.match(app.name, names)
                    .ifPresent(name -> app.firstServer = samples.server(requireNonNull(placement.get(name)), whole));
        }
        Names listed = new Names(listedServers);
        Names own = new Names(samples.servers.keySet());
        serverIds = samples.servers.keySet().stream()
                .map(name -> listed.match(name, own).orElse(name))
                .toList();
    }

    /** Throws {@link InputException} if it has a name that several of an inventory's guests share. */
    public void requireNone(Map<String, List<String>> namesakes) {
        Names shared = new Names(namesakes.keySet());
        for (Series app : namesakes.isEmpty() ? List.<Series>of() : series) {
            shared.match(app.name, names).map(namesakes::get).ifPresent(given -> {
                throw new InputException("the trace has " + InputException.quote(app.name)
                        + ", and cannot tell the inventory's " + given.size() + " guests of that name apart; call them "
                        + given.stream().map(name -> "'" + name + "'").collect(Collectors.joining(" and "))
                        + " in the trace");
            });
        }
    }

    /** The demand, with sizes from an inventory where it has them, else from the trace, else assumed. */
    public Workload workload(List<AppLoad> inventory) {
        Map<String, AppLoad> listed = new HashMap<>();
        inventory.forEach(app -> listed.put(Samples.nameOf(app.getAppId()), app));
        inventory.forEach(app -> listed.put(app.getAppId(), app));
        Names listedNames = new Names(listed.keySet());
        listedNames.caseClash().ifPresent(samples.notes);
        List<Workload.AppSpec> apps = new ArrayList<>();
        Set<String> ids = new HashSet<>();
        double coreMhz = samples.options.coreMhz();
        int[] assumed = new int[4];
        for (Series app : series) {
            AppLoad given = listed.get(listedNames.match(app.name, names).orElse(app.name));
            double size = given != null && given.getSizeMhz() > 0 ? given.getSizeMhz() : app.sizeMhz;
            double memory = given != null && given.getMemoryMib() > 0 ? given.getMemoryMib() : app.memoryMib;
            app.fullMemoryMib = given != null && given.getMemoryMib() > 0 ? 0 : app.fullMemoryMib;
            boolean memoryKnown = memory > 0 || given != null;
            app.sizeMhzIfKnown = size;
            assumed[app.relative ? 0 : 1] += size >= 1e-3 ? 0 : 1;
            assumed[2] += memoryKnown ? 0 : 1;
            assumed[3] += given == null ? 0 : 1;
            String id = given == null || samples.series.getOrDefault(Names.normal(given.getAppId()), app) != app
                    ? app.name
                    : given.getAppId();
            ids.add(id);
            apps.add(new Workload.AppSpec(
                    id,
                    size >= 1e-3 ? size : Math.max(1, Math.ceil(app.peakMhz / coreMhz)) * coreMhz,
                    memoryKnown ? memory : ASSUMED_MEMORY_MIB,
                    given == null ? ownTraits(app) : given.getTraits()));
        }
        note(assumed[0], "Assumed one core of " + Units.mhz(coreMhz) + " for %s (--apps, --core-mhz).");
        note(
                assumed[1],
                "Sized %s at the peak, rounded up to cores of " + Units.mhz(coreMhz) + " (--apps, --core-mhz).");
        note(assumed[2], "Assumed " + Units.mib(ASSUMED_MEMORY_MIB) + " of memory for %s (--apps).");
        note(
                format == Format.GOOGLE ? series.size() - assumed[3] : 0,
                "Took the peak memory percent of 4096 MiB for %s (--apps).");
        note(
                inventory.stream().filter(app -> !ids.contains(app.getAppId())).count(),
                "The inventory lists %s that the trace lacks.");
        return new Workload(
                List.copyOf(apps),
                grid.intervalSeconds(),
                grid.intervals(),
                grid.startMs(),
                () -> new Resampler(samples, grid, series, apps, serverIds));
    }

    private static @Nullable AppTraits ownTraits(Series app) {
        return app.job
                ? new AppTraits(null, null, null, new PlacementRules(true, null, List.of(), List.of()), null)
                : null;
    }

    /** The default settings, with what the trace's own system enforces. */
    public Settings settings() {
        Settings settings = Defaults.settings();
        settings.setCpuOvercommitRatio(format == Format.SACCT ? Double.valueOf(1) : null);
        return settings;
    }

    /** Throws {@link InputException} if its figures are absurd for their machines. To be called after {@link #workload}. */
    public void requirePlausible(List<ServerProfile> servers) {
        if (Set.of(Format.CSV, Format.JSONL, Format.PROMETHEUS).contains(format)) {
            Plausibility.check(samples, series, servers);
        }
    }

    /** What was understood of the trace. The result does not depend on how or where the trace was saved. */
    public ObjectNode describe(Workload workload) {
        Resampler frames = new Resampler(samples, grid, series, workload.apps(), serverIds);
        double demandSum = 0;
        double peak = 0;
        for (int interval = 0; interval < grid.intervals(); interval++) {
            Workload.Frame frame = frames.get();
            double demand = 0;
            for (int app = 0; app < series.size(); app++) {
                demand += frame.runs(app) ? frame.demandMhz(app) : 0;
            }
            demandSum += demand;
            peak = Math.max(peak, demand);
        }
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("format", requireNonNullElse(samples.layout, format.label()))
                .put("apps", series.size())
                .put("interval_s", grid.intervalSeconds())
                .put("duration_s", (long) grid.intervals() * grid.intervalSeconds())
                .put("mean_cpu_percent", Rounding.round(frames.percentSum / (double) frames.appIntervals, 4))
                .put("mean_demand_mhz", Rounding.round(demandSum / grid.intervals(), 1))
                .put("peak_demand_mhz", Rounding.round(peak, 1))
                .put(
                        "memory_mib",
                        Math.round(workload.apps().stream()
                                .mapToDouble(Workload.AppSpec::memoryMib)
                                .sum()))
                .put("servers", samples.servers.size())
                .put("samples", samples.count)
                .put(
                        "arrivals",
                        series.stream()
                                .filter(app -> Resampler.firstSlot(app, grid) > 0)
                                .count())
                .put(
                        "departures",
                        series.stream()
                                .filter(app -> Resampler.lastSlot(app, grid) < grid.intervals() - 1)
                                .count());
        json.putObject("adjusted")
                .put("moved_to_interval", frames.moved)
                .put("averaged", frames.merged)
                .put("gaps_filled", frames.filled);
        if (samples.invalid > 0) {
            json.put("invalid_samples", samples.invalid);
            samples.notes.accept("Took " + Units.count((int) samples.invalid, "sample")
                    + " marked as invalid (-1, or 101 beside it) for gaps.");
        }
        if (frames.moved + frames.merged + frames.filled + samples.unsorted + samples.missing > 0) {
            samples.notes.accept(
                    "Of " + samples.count + " samples, " + frames.moved + " were moved to the nearest interval, "
                            + frames.merged + " averaged with another and " + samples.unsorted + " out of order; "
                            + samples.missing + " cells had no value, and " + frames.filled + " gaps were filled.");
        }
        return json;
    }

    @Override
    public void close() {
        samples.sorted.close();
    }
}
