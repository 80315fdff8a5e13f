package io.lowtide.console.feed;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.console.view.ClusterView;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the last word on the clusters that no longer report, such as a replay that has ended. Following the topics would not show it. */
final class QuietClusters {
    private static final Logger LOG = LoggerFactory.getLogger(QuietClusters.class);

    /** A cluster's last plan is at most this much older than its last status. Older pages are not worth a search. */
    private static final Duration PLAN_BEFORE_STATUS = Duration.ofMinutes(5);

    private QuietClusters() {}

    /** Reads on a thread of its own, since a week of statuses takes a while. Pages from the given time on are followed anyway. */
    static AutoCloseable find(Connection connection, Instant pagesFrom, BiConsumer<String, ClusterView> found) {
        Thread thread = new Thread(
                () -> {
                    try {
                        read(connection, pagesFrom, found);
                    } catch (InterruptException e) {
                        LOG.debug("The search for quiet clusters has ended with the service");
                    } catch (RuntimeException e) {
                        LOG.warn("The page may lack clusters that no longer report: {}", e.getMessage());
                    }
                },
                "lowtide-quiet-clusters");
        thread.setDaemon(true);
        thread.start();
        return thread::interrupt;
    }

    private static void read(Connection connection, Instant pagesFrom, BiConsumer<String, ClusterView> found) {
        Map<String, TopicReader.Stored> statuses;
        try (TopicReader reader =
                new TopicReader(connection, List.of(connection.topics().status()), null, Instant.EPOCH)) {
            statuses = reader.lastOfEachKey();
        }
        statuses.values().removeIf(last -> last.time().minus(PLAN_BEFORE_STATUS).isAfter(pagesFrom));
        statuses.forEach((clusterId, last) -> {
            ClusterView view = new ClusterView();
            view.update(last.value());
            found.accept(clusterId, view);
        });
        statuses.forEach((clusterId, last) -> {
            ClusterView view = new ClusterView();
            try (TopicReader reader = new TopicReader(
                    connection,
                    List.of(connection.topics().servers()),
                    clusterId,
                    last.time().minus(PLAN_BEFORE_STATUS))) {
                reader.readUntil(last.time(), view::update);
            }
            found.accept(clusterId, view);
        });
    }
}
