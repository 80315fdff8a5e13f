package io.lowtide.platform.prometheus;

import static java.util.Objects.requireNonNull;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** A whole cluster as Prometheus sees it. All of a reading's queries are asked of the same instant. */
public final class PrometheusObserver implements ClusterObserver {
    private static final double MIB = 1 << 20;

    private final Prometheus prometheus;
    private final Map<Query, String> queries;
    private final Duration window;

    private record Place(String server, String app) {}

    public PrometheusObserver(Prometheus prometheus, Map<Query, String> queries, Duration window) {
        this.prometheus = prometheus;
        this.queries = queries;
        this.window = window;
    }

    /** A query with its window filled in. */
    public static String expand(String query, Duration window) {
        return query.replace("$windowSeconds", Long.toString(window.toSeconds()))
                .replace("$window", window.toSeconds() + "s");
    }

    @Override
    public List<HostReading> read() {
        long nowMs = prometheus.nowMs();
        Map<Query, Map<Place, Double>> answers = new EnumMap<>(Query.class);
        for (Query query : Query.values()) {
            answers.put(query, ask(query, nowMs));
        }
        Map<Place, Double> cpu = requireNonNull(answers.get(Query.APP_CPU));
        Map<Place, Double> cores = requireNonNull(answers.get(Query.APP_CORES));
        Map<Place, Double> memory = requireNonNull(answers.get(Query.APP_MEMORY));
        Set<Place> places = new LinkedHashSet<>(cores.keySet());
        places.addAll(memory.keySet());
        // A rate lingers after its application has moved, so it places only those that nothing else does.
        Set<String> placed = places.stream().map(Place::app).collect(Collectors.toSet());
        cpu.keySet().stream().filter(place -> !placed.contains(place.app())).forEach(places::add);
        if (places.isEmpty()) {
            throw new UnreachableException("Prometheus at " + prometheus.url()
                    + " shows no application at all, which is taken for missing data");
        }
        Map<String, List<GuestReading>> apps = new HashMap<>();
        for (Place place : places) {
            double used = cpu.getOrDefault(place, Double.NaN);
            apps.computeIfAbsent(place.server(), unused -> new ArrayList<>())
                    .add(new GuestReading(
                            place.app(),
                            Double.isNaN(used) ? null : used,
                            size(cores, place),
                            size(memory, place) / MIB));
        }
        return requireNonNull(answers.get(Query.SERVER_UP)).entrySet().stream()
                .filter(up -> up.getValue() > 0)
                .map(Map.Entry::getKey)
                .map(place -> new HostReading(
                        place.server(),
                        size(requireNonNull(answers.get(Query.SERVER_CORES)), place),
                        size(requireNonNull(answers.get(Query.SERVER_MEMORY)), place) / MIB,
                        apps.getOrDefault(place.server(), List.of())))
                .toList();
    }

    private static double size(Map<Place, Double> sizes, Place place) {
        double size = sizes.getOrDefault(place, 0.0);
        return Double.isNaN(size) ? 0 : size;
    }

    /** NaN stands for a series without a usable value. */
    private Map<Place, Double> ask(Query query, long nowMs) {
        Map<Place, Double> values = new LinkedHashMap<>();
        String text = queries.getOrDefault(query, "");
        for (Prometheus.Series series :
                text.isBlank() ? List.<Prometheus.Series>of() : prometheus.instant(expand(text, window), nowMs)) {
            boolean ofApps = query == Query.APP_CPU || query == Query.APP_CORES || query == Query.APP_MEMORY;
            if (series.server().isEmpty() || (ofApps && series.app().isEmpty())) {
                throw new UnreachableException("the query " + query.key() + " gives a series without the label "
                        + (series.server().isEmpty() ? "server" : "app"));
            }
            values.merge(
                    new Place(series.server(), ofApps ? series.app() : ""),
                    series.valuesByMs().isEmpty()
                            ? Double.NaN
                            : series.valuesByMs().lastEntry().getValue(),
                    Math::max);
        }
        return values;
    }
}
