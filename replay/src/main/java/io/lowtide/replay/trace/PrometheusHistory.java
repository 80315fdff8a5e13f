package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.platform.prometheus.PrometheusObserver;
import io.lowtide.platform.prometheus.Query;
import java.io.InputStream;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A cluster's recent past from Prometheus, read in pages that stay within its limits. */
public final class PrometheusHistory {
    /** Far below the 11,000 points that Prometheus allows a series, so that thousands of series fit in an answer. */
    private static final int PAGE_STEPS = 144;

    private static final int USUAL_STEP_SECONDS = 300;
    private static final Set<Query> QUERIES = Set.of(
            Query.APP_CPU, Query.APP_CORES, Query.APP_MEMORY, Query.SERVER_UP, Query.SERVER_CORES, Query.SERVER_MEMORY);

    /** How Prometheus, Mimir and VictoriaMetrics say that a query asks for too much. */
    private static final Pattern TOO_LARGE =
            Pattern.compile("too many|timed out|maximum number of|exceed|err-mimir-max-");

    private static final double MIB = 1 << 20;

    private final Prometheus prometheus;
    private final Map<Query, String> queries;
    private final Inventory inventory;
    private final Map<String, HostSize> hosts = new TreeMap<>();

    /** Guests and unrelated machines run node_exporter too, so having a size does not make a machine a server. */
    private final Set<String> hypervisors = new HashSet<>();

    private record HostSize(String id, double cores, double memoryMib) {}

    public PrometheusHistory(Prometheus prometheus, Map<Query, String> queries, Inventory inventory) {
        this.prometheus = prometheus;
        this.queries = queries;
        this.inventory = inventory;
    }

    public Trace read(Duration last, Duration window, TraceOptions options, Consumer<String> notes) {
        long stepMs = 1000L * requireNonNullElse(options.intervalSeconds(), USUAL_STEP_SECONDS);
        long endMs = prometheus.nowMs() / stepMs * stepMs;
        Duration span = Duration.ofMillis(Math.max(stepMs, window.toMillis()));
        Samples samples = new Samples(options, notes, new SortedSamples(Trace.RUN_LENGTH));
        try {
            int steps = PAGE_STEPS;
            for (long fromMs = Math.max(0, endMs - (last.toMillis() / stepMs - 1) * stepMs); fromMs <= endMs; ) {
                long toMs = Math.min(endMs, fromMs + (steps - 1) * stepMs);
                try {
                    addSamples(page(fromMs, toMs, stepMs, span), samples);
                    fromMs = toMs + stepMs;
                } catch (UnreachableException e) {
                    if (steps == 1
                            || !TOO_LARGE
                                    .matcher(String.valueOf(e.getMessage()))
                                    .find()) {
                        throw e;
                    }
                    steps /= 2;
                }
            }
            return new Trace(Format.PROMETHEUS, samples, prometheus.url());
        } catch (RuntimeException e) {
            samples.sorted.close();
            throw e;
        }
    }

    /** The servers whose capacity Prometheus or the inventory gave, once the history has been read. */
    public List<ServerProfile> servers() {
        return hosts.values().stream()
                .filter(host -> hypervisors.contains(host.id()))
                .flatMap(host -> inventory.profile(host.id(), host.cores(), host.memoryMib()).stream())
                .toList();
    }

    private Map<Query, List<Prometheus.Series>> page(long fromMs, long toMs, long stepMs, Duration window) {
        Map<Query, List<Prometheus.Series>> page = new EnumMap<>(Query.class);
        queries.forEach((query, text) -> {
            if (QUERIES.contains(query) && !text.isBlank()) {
                page.put(query, prometheus.range(PrometheusObserver.expand(text, window), fromMs, toMs, stepMs));
            }
        });
        return page;
    }

    private void addSamples(Map<Query, List<Prometheus.Series>> page, Samples samples) {
        Row place = new Row(new Source("", prometheus.url(), InputStream::nullInputStream), 1, List.of());
        Stream.of(Query.SERVER_UP, Query.APP_CPU)
                .flatMap(query -> page.getOrDefault(query, List.of()).stream())
                .filter(series -> peak(series) > 0 || !series.app().isEmpty())
                .forEach(series -> hypervisors.add(series.server()));
        page.getOrDefault(Query.SERVER_CORES, List.of())
                .forEach(series -> recordSize(series.server(), peak(series), 0));
        page.getOrDefault(Query.SERVER_MEMORY, List.of())
                .forEach(series -> recordSize(series.server(), 0, peak(series) / MIB));
        // While it migrates, a guest shows on two servers. The busier one is where it runs.
        record Use(double cores, String server) {}
        Map<String, Map<Long, Use>> uses = new TreeMap<>();
        for (Prometheus.Series series : page.getOrDefault(Query.APP_CPU, List.of())) {
            Map<Long, Use> byTime = uses.computeIfAbsent(series.app(), unused -> new TreeMap<>());
            series.valuesByMs()
                    .forEach((timeMs, cores) -> byTime.merge(
                            timeMs,
                            new Use(cores, series.server()),
                            (one, other) -> one.cores() >= other.cores() ? one : other));
        }
        uses.forEach((app, byTime) -> byTime.forEach((timeMs, use) -> samples.add(
                samples.series(app, place),
                timeMs,
                Double.NaN,
                use.cores() * coreMhz(use.server()),
                use.server(),
                place)));
        for (Prometheus.Series series : page.getOrDefault(Query.APP_CORES, List.of())) {
            Series app = samples.series(series.app(), place);
            app.sizeMhz = Math.max(app.sizeMhz, peak(series) * coreMhz(series.server()));
        }
        for (Prometheus.Series series : page.getOrDefault(Query.APP_MEMORY, List.of())) {
            Series app = samples.series(series.app(), place);
            app.memoryMib = Math.max(app.memoryMib, peak(series) / MIB);
        }
    }

    private double coreMhz(String server) {
        return inventory.coreMhz(server, recordSize(server, 0, 0).cores());
    }

    private HostSize recordSize(String server, double cores, double memoryMib) {
        HostSize seen = new HostSize(server, cores, memoryMib);
        return server.isEmpty()
                ? seen
                : hosts.merge(
                        server,
                        seen,
                        (one, other) -> new HostSize(
                                server, Math.max(one.cores(), cores), Math.max(one.memoryMib(), memoryMib)));
    }

    private static double peak(Prometheus.Series series) {
        return series.valuesByMs().values().stream()
                .mapToDouble(Double::doubleValue)
                .max()
                .orElse(0);
    }
}
