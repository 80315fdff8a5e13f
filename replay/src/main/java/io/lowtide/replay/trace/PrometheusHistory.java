package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.agent.Site;
import io.lowtide.avro.ServerProfile;
import io.lowtide.client.UnreachableException;
import io.lowtide.replay.input.Row;
import io.lowtide.replay.input.Source;
import io.lowtide.telemetry.Prometheus;
import io.lowtide.telemetry.PrometheusSource;
import io.lowtide.telemetry.Query;
import io.lowtide.telemetry.TelemetrySource;
import java.io.InputStream;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A cluster's recent past from Prometheus, read in pages that stay within its limits. */
public final class PrometheusHistory {
    /** Far below the 11,000 points that Prometheus allows a series, so that thousands of series fit in an answer. */
    private static final int PAGE_STEPS = 144;

    private static final int USUAL_STEP_SECONDS = 300;
    private static final double MIB = 1 << 20;

    private final Prometheus prometheus;
    private final Map<Query, String> queries;
    private final Site site;
    private final Map<String, TelemetrySource.Host> hosts = new TreeMap<>();

    public PrometheusHistory(Prometheus prometheus, Map<Query, String> queries, Site site) {
        this.prometheus = prometheus;
        this.queries = queries;
        this.site = site;
    }

    public Trace read(Duration last, Duration window, TraceOptions options, Consumer<String> notes) {
        long stepMs = 1000L * requireNonNullElse(options.intervalSeconds(), USUAL_STEP_SECONDS);
        long endMs = prometheus.nowMs() / stepMs * stepMs;
        Duration span = Duration.ofMillis(Math.max(stepMs, window.toMillis()));
        Samples samples = new Samples(options, notes, new Spool(Trace.RUN_LENGTH));
        try {
            int steps = PAGE_STEPS;
            for (long fromMs = Math.max(0, endMs - (last.toMillis() / stepMs - 1) * stepMs); fromMs <= endMs; ) {
                long toMs = Math.min(endMs, fromMs + (steps - 1) * stepMs);
                try {
                    take(page(fromMs, toMs, stepMs, span), samples);
                    fromMs = toMs + stepMs;
                } catch (UnreachableException e) {
                    if (steps == 1 || !String.valueOf(e.getMessage()).matches("(?s).*(too many samples|timed out).*")) {
                        throw e;
                    }
                    steps /= 2;
                }
            }
            return new Trace(Format.PROMETHEUS, samples, prometheus.url());
        } catch (RuntimeException e) {
            samples.spool.close();
            throw e;
        }
    }

    /** The servers whose capacity Prometheus or the site gave, once the history has been read. */
    public List<ServerProfile> servers() {
        return hosts.values().stream()
                .flatMap(host -> site.profile(host).stream())
                .toList();
    }

    private Map<Query, List<Prometheus.Series>> page(long fromMs, long toMs, long stepMs, Duration window) {
        Map<Query, List<Prometheus.Series>> page = new EnumMap<>(Query.class);
        queries.forEach((query, text) -> {
            if (query != Query.SERVER_UP && !text.isBlank()) {
                page.put(query, prometheus.range(PrometheusSource.expand(text, window), fromMs, toMs, stepMs));
            }
        });
        return page;
    }

    private void take(Map<Query, List<Prometheus.Series>> page, Samples samples) {
        Row place = new Row(new Source("", prometheus.url(), InputStream::nullInputStream), 1, List.of());
        page.getOrDefault(Query.SERVER_CORES, List.of()).forEach(series -> grow(series.server(), peak(series), 0));
        page.getOrDefault(Query.SERVER_MEMORY, List.of())
                .forEach(series -> grow(series.server(), 0, peak(series) / MIB));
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
        return site.coreMhz(grow(server, 0, 0));
    }

    private TelemetrySource.Host grow(String server, double cores, double memoryMib) {
        TelemetrySource.Host seen = new TelemetrySource.Host(server, cores, memoryMib, List.of());
        return server.isEmpty()
                ? seen
                : hosts.merge(
                        server,
                        seen,
                        (one, other) -> new TelemetrySource.Host(
                                server, Math.max(one.cores(), cores), Math.max(one.memoryMib(), memoryMib), List.of()));
    }

    private static double peak(Prometheus.Series series) {
        return series.valuesByMs().values().stream()
                .mapToDouble(Double::doubleValue)
                .max()
                .orElse(0);
    }
}
