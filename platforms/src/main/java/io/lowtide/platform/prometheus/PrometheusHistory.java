package io.lowtide.platform.prometheus;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterHistory;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A cluster's recent past from Prometheus, read in pages that stay within its limits. */
public record PrometheusHistory(Prometheus prometheus, Map<Query, String> queries, Duration window)
        implements ClusterHistory {
    /** Far below the 11,000 points that Prometheus allows a series, so that thousands of series fit in an answer. */
    private static final int PAGE_STEPS = 144;

    private static final Set<Query> QUERIES = Set.of(
            Query.APP_CPU,
            Query.APP_CORES,
            Query.APP_MEMORY,
            Query.APP_MEMORY_USED,
            Query.SERVER_UP,
            Query.SERVER_CORES,
            Query.SERVER_MEMORY);

    /** How Prometheus, Mimir and VictoriaMetrics say that a query asks for too much. */
    private static final Pattern TOO_LARGE =
            Pattern.compile("too many|timed out|maximum number of|exceed|err-mimir-max-");

    private static final double MIB = 1 << 20;

    @Override
    public String platform() {
        return "Prometheus";
    }

    @Override
    public String place() {
        return prometheus.url();
    }

    @Override
    public void read(Duration last, Duration step, Sink sink) {
        long stepMs = step.toMillis();
        long endMs = prometheus.nowMs() / stepMs * stepMs;
        Duration span = Duration.ofMillis(Math.max(stepMs, window.toMillis()));
        int steps = PAGE_STEPS;
        for (long fromMs = Math.max(0, endMs - (last.toMillis() / stepMs - 1) * stepMs); fromMs <= endMs; ) {
            long toMs = Math.min(endMs, fromMs + (steps - 1) * stepMs);
            try {
                pass(page(fromMs, toMs, stepMs, span), sink);
                fromMs = toMs + stepMs;
            } catch (UnreachableException e) {
                if (steps == 1
                        || !TOO_LARGE.matcher(String.valueOf(e.getMessage())).find()) {
                    throw e;
                }
                steps /= 2;
            }
        }
    }

    /** The latest values by guest, for a platform that says itself where they run. It is empty for a query that is not given. */
    public Map<String, Double> now(Query query) {
        Map<String, Double> values = new HashMap<>();
        String text = queries.getOrDefault(query, "");
        if (!text.isBlank()) {
            for (Prometheus.Series series :
                    prometheus.instant(PrometheusObserver.expand(text, window), prometheus.nowMs())) {
                series.valuesByMs().values().forEach(value -> values.merge(series.app(), value, Math::max));
            }
        }
        return values;
    }

    private Map<Query, List<Prometheus.Series>> page(long fromMs, long toMs, long stepMs, Duration span) {
        Map<Query, List<Prometheus.Series>> page = new EnumMap<>(Query.class);
        queries.forEach((query, text) -> {
            if (QUERIES.contains(query) && !text.isBlank()) {
                page.put(query, prometheus.range(PrometheusObserver.expand(text, span), fromMs, toMs, stepMs));
            }
        });
        return page;
    }

    private static void pass(Map<Query, List<Prometheus.Series>> page, Sink sink) {
        // Guests and unrelated machines run node_exporter too, so having a size does not make a machine a server.
        Stream.of(Query.SERVER_UP, Query.APP_CPU)
                .flatMap(query -> page.getOrDefault(query, List.of()).stream())
                .filter(series -> peak(series) > 0 || !series.app().isEmpty())
                .forEach(series -> sink.server(series.server()));
        page.getOrDefault(Query.SERVER_CORES, List.of())
                .forEach(series -> sink.machineSize(series.server(), peak(series), 0));
        page.getOrDefault(Query.SERVER_MEMORY, List.of())
                .forEach(series -> sink.machineSize(series.server(), 0, peak(series) / MIB));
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
        Map<String, Map<Long, Double>> usedBytes = new HashMap<>();
        for (Prometheus.Series series : page.getOrDefault(Query.APP_MEMORY_USED, List.of())) {
            Map<Long, Double> byTime = usedBytes.computeIfAbsent(series.app(), unused -> new HashMap<>());
            series.valuesByMs().forEach((timeMs, bytes) -> byTime.merge(timeMs, bytes, Math::max));
        }
        uses.forEach((app, byTime) -> byTime.forEach((timeMs, use) -> sink.sample(
                app,
                timeMs,
                use.cores(),
                usedBytes.getOrDefault(app, Map.of()).getOrDefault(timeMs, Double.NaN) / MIB,
                use.server())));
        page.getOrDefault(Query.APP_CORES, List.of())
                .forEach(series -> sink.guestSize(series.app(), series.server(), peak(series), 0));
        page.getOrDefault(Query.APP_MEMORY, List.of())
                .forEach(series -> sink.guestSize(series.app(), series.server(), 0, peak(series) / MIB));
    }

    private static double peak(Prometheus.Series series) {
        return series.valuesByMs().values().stream()
                .mapToDouble(Double::doubleValue)
                .max()
                .orElse(0);
    }
}
