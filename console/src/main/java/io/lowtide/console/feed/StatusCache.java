package io.lowtide.console.feed;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Decision;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.console.metrics.ClusterMetrics;
import io.lowtide.console.metrics.ServerMetrics;
import io.lowtide.console.view.ClusterView;
import io.micrometer.core.instrument.Counter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecordBase;

/** Every cluster's view, and the metrics over them. Thread-safe. */
public final class StatusCache {
    private static final int MOST_CLUSTERS = 10_000;

    private final Map<String, ClusterView> clusters = new ConcurrentSkipListMap<>();
    private final PrometheusMeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final Counter deadLetters = meters.counter("lowtide.dead.letters");

    public StatusCache() {
        new ServerMetrics(meters, clusters).register();
    }

    /** Follows the leader's output topics until the result is closed, so that any instance can show every cluster. */
    public AutoCloseable follow(Connection connection) {
        return follow(connection, Instant.now());
    }

    /** As a process would that started at this time. */
    public AutoCloseable follow(Connection connection, Instant now) {
        Topics topics = connection.topics();
        List<String> small = Stream.concat(
                        TopicSetup.decisionTopics(connection).stream(),
                        Stream.of(topics.status(), topics.deadLetters()))
                .toList();
        List<String> totals = TopicSetup.keepsHistory(connection) ? List.of(topics.totals()) : List.of();

        Instant pagesFrom = now.minus(Duration.ofMinutes(10));
        List<TopicReader> readers = List.of(
                new TopicReader(connection, small, null, now.minus(Duration.ofHours(6))),
                new TopicReader(connection, List.of(topics.servers()), null, pagesFrom),
                new TopicReader(connection, totals, null, Instant.EPOCH));
        TopicFollower follower = new TopicFollower();
        follower.start("lowtide-status", "The status page is not updated for now", readers, this::update);
        AutoCloseable search = QuietClusters.find(
                connection, pagesFrom, (clusterId, past) -> viewOf(clusterId).ifPresent(view -> view.fillFrom(past)));
        return () -> {
            try (follower) {
                search.close();
            }
        };
    }

    public void update(Object value) {
        if (value instanceof DeadLetter) {
            deadLetters.increment();
        } else if (value instanceof SpecificRecordBase fields && fields.hasField("clusterId")) {
            String clusterId = String.valueOf(fields.get("clusterId"));
            viewOf(clusterId).ifPresent(view -> {
                view.update(value);
                if (value instanceof Decision decision) {
                    new ClusterMetrics(meters, clusterId, view)
                            .decisions(decision.getKind())
                            .increment();
                }
            });
        }
    }

    private Optional<ClusterView> viewOf(String clusterId) {
        return clusters.size() < MOST_CLUSTERS || clusters.containsKey(clusterId)
                ? Optional.of(clusters.computeIfAbsent(clusterId, this::watch))
                : Optional.empty();
    }

    private ClusterView watch(String clusterId) {
        ClusterView view = new ClusterView();
        new ClusterMetrics(meters, clusterId, view).register();
        return view;
    }

    public List<ClusterStatus> statuses() {
        return clusters.values().stream()
                .flatMap(view -> view.status().stream())
                .toList();
    }

    /** Those whose last status Kafka has deleted, and whose totals it still keeps. */
    public List<String> retired() {
        return clusters.entrySet().stream()
                .filter(cluster -> cluster.getValue().status().isEmpty()
                        && cluster.getValue().hasTotals())
                .map(Map.Entry::getKey)
                .toList();
    }

    public Optional<ClusterView> cluster(String clusterId) {
        return Optional.ofNullable(clusters.get(clusterId))
                .filter(view -> view.status().isPresent() || view.hasTotals());
    }

    /** In Prometheus' text format. */
    public String metrics() {
        return meters.scrape();
    }
}
