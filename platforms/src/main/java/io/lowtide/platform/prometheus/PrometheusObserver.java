package io.lowtide.platform.prometheus;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Mobility;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A whole cluster as Prometheus sees it. All of a reading's queries are asked of the same instant. */
public final class PrometheusObserver implements ClusterObserver {
    private static final Logger LOG = LoggerFactory.getLogger(PrometheusObserver.class);
    private static final double MIB = 1 << 20;

    /** Prometheus serves a series' last value for up to this long. */
    private static final Duration LOOKBACK = Duration.ofMinutes(5);

    private static final long SURVEY_EVERY_MS = Duration.ofMinutes(10).toMillis();

    private final Prometheus prometheus;
    private final Map<Query, String> queries;
    private final Duration window;

    private final Map<String, MachineIdentity> identities = new TreeMap<>();
    private Set<String> knownServers = Set.of();
    private Set<String> answeredAtSurvey = Set.of();
    private long surveyedMs;

    private record Place(String server, String app) {}

    private record Answers(Map<Query, Map<Place, Double>> byQuery) {
        Map<Place, Double> of(Query query) {
            return requireNonNull(byQuery.get(query));
        }

        @Nullable
        Double value(Query query, Place place) {
            Double value = of(query).get(place);
            return value == null || value.isNaN() ? null : value;
        }

        /** Some exporters give 0 for what they could not read. */
        @Nullable
        Double mib(Query query, Place place) {
            Double bytes = value(query, place);
            return bytes == null || bytes <= 0 || bytes.isInfinite() ? null : bytes / MIB;
        }

        double orZero(Query query, Place place) {
            return requireNonNullElse(value(query, place), 0.0);
        }
    }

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
            if (query != Query.SERVER_DOWN && query != Query.SERVER_IDENTITY) {
                answers.put(query, ask(query, nowMs));
            }
        }
        Answers all = new Answers(answers);
        Set<Place> places = new LinkedHashSet<>(all.of(Query.APP_CORES).keySet());
        places.addAll(all.of(Query.APP_MEMORY).keySet());
        places.addAll(all.of(Query.APP_PAUSED).keySet());
        // A rate lingers after its application has moved or stopped, so it locates an application only if no other
        // series does.
        Set<String> placed = Stream.concat(places.stream(), all.of(Query.APP_STOPPED).keySet().stream())
                .map(Place::app)
                .collect(Collectors.toSet());
        all.of(Query.APP_CPU).keySet().stream()
                .filter(place -> !placed.contains(place.app()))
                .forEach(places::add);
        Map<String, List<GuestReading>> guests = new HashMap<>();
        places.forEach(place -> guests.computeIfAbsent(place.server(), unused -> new ArrayList<>())
                .add(activeGuest(all, place)));
        all.of(Query.APP_STOPPED).keySet().stream()
                .filter(place -> !places.contains(place))
                .forEach(place -> guests.computeIfAbsent(place.server(), unused -> new ArrayList<>())
                        .add(GuestReading.running(place.app(), null, 0, all.orZero(Query.APP_STOPPED, place) / MIB)
                                .in(GuestState.STOPPED)
                                .withAutostart(null)));
        List<HostReading> hosts = all.of(Query.SERVER_UP).entrySet().stream()
                .filter(up -> up.getValue() > 0)
                .map(Map.Entry::getKey)
                .map(server -> host(all, server, guests.getOrDefault(server.server(), List.of()), guests.isEmpty()))
                .toList();
        Set<String> answering = hosts.stream().map(HostReading::id).collect(Collectors.toSet());
        if (!answering.equals(answeredAtSurvey) || Math.abs(nowMs - surveyedMs) >= SURVEY_EVERY_MS) {
            try {
                survey(all.of(Query.SERVER_UP).keySet(), nowMs);
            } catch (UnreachableException e) {
                // These queries are the heaviest, and the load that has been read is good without them.
                LOG.warn("Sleeping servers and identities are asked for again later: {}", e.getMessage());
            }
            answeredAtSurvey = answering;
            surveyedMs = nowMs;
        }
        return hosts;
    }

    /** Finding all servers queries days of data, and the answer seldom changes, so it is not done at every reading. */
    private void survey(Set<Place> listed, long nowMs) {
        knownServers = Stream.concat(listed.stream(), ask(Query.SERVER_DOWN, nowMs).keySet().stream())
                .map(Place::server)
                .collect(Collectors.toCollection(TreeSet::new));
        for (Prometheus.Series series : series(Query.SERVER_IDENTITY, nowMs)) {
            if (knownServers.contains(series.server())) {
                identities.put(
                        series.server(), MachineIdentity.of(series.hardwareIds().toArray(String[]::new)));
            }
        }
    }

    @Override
    public KnownServers knownServers() {
        return new KnownServers(knownServers, false);
    }

    @Override
    public Map<String, MachineIdentity> identities() {
        return identities;
    }

    @Override
    public Duration lag() {
        return LOOKBACK.plusSeconds(30);
    }

    private List<Prometheus.Series> series(Query query, long nowMs) {
        String text = queries.getOrDefault(query, "");
        return text.isBlank() ? List.of() : prometheus.instant(expand(text, window), nowMs);
    }

    private static GuestReading activeGuest(Answers all, Place place) {
        return new GuestReading(
                place.app(),
                all.of(Query.APP_PAUSED).containsKey(place) ? GuestState.PAUSED : GuestState.RUNNING,
                all.value(Query.APP_CPU, place),
                all.orZero(Query.APP_WAIT, place),
                all.orZero(Query.APP_CORES, place),
                all.orZero(Query.APP_MEMORY, place) / MIB,
                Mobility.FREE,
                false,
                all.mib(Query.APP_MEMORY_USED, place));
    }

    private static HostReading host(Answers all, Place server, List<GuestReading> guests, boolean clusterLooksEmpty) {
        return new HostReading(
                server.server(),
                all.orZero(Query.SERVER_CORES, server),
                all.orZero(Query.SERVER_MEMORY, server) / MIB,
                HostReading.ownCores(all.value(Query.SERVER_CPU, server), guests),
                guests.stream().sorted(Comparator.comparing(GuestReading::id)).toList(),
                listing(all, server, guests.size(), clusterLooksEmpty),
                all.mib(Query.SERVER_MEMORY_FREE, server));
    }

    private static Listing listing(Answers all, Place server, int listed, boolean clusterLooksEmpty) {
        if (all.orZero(Query.SERVER_DOUBT, server) > 0) {
            return Listing.doubted(
                    "its exporter answers, but without the series that show its list of guests to be current");
        }
        Double counted = all.value(Query.SERVER_APPS, server);
        if (counted != null) {
            return counted > listed
                    ? Listing.doubted("its exporter counts " + Math.round(counted) + " guests and lists " + listed)
                    : Listing.VERIFIED;
        }
        return clusterLooksEmpty
                ? Listing.doubted("Prometheus shows no application at all, which is taken for missing data")
                : Listing.UNVERIFIED;
    }

    /** NaN stands for a series without a usable value. */
    private Map<Place, Double> ask(Query query, long nowMs) {
        Map<Place, Double> values = new LinkedHashMap<>();
        for (Prometheus.Series series : series(query, nowMs)) {
            boolean ofApps = query.ofApps();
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
