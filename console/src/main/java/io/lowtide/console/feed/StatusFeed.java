package io.lowtide.console.feed;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Follows the leader's output topics on a thread of its own, so that any instance can show every cluster. */
public final class StatusFeed implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StatusFeed.class);

    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread thread;

    public StatusFeed(Connection connection, StatusCache cache) {
        Topics topics = connection.topics();
        List<String> small = Stream.concat(
                        TopicSetup.decisionTopics(connection).stream(),
                        Stream.of(topics.status(), topics.deadLetters()))
                .toList();
        TopicReader history =
                new TopicReader(connection, small, null, Instant.now().minus(Duration.ofHours(6)));
        TopicReader servers = new TopicReader(
                connection, List.of(topics.servers()), null, Instant.now().minus(Duration.ofMinutes(10)));
        TopicReader totals = new TopicReader(
                connection,
                TopicSetup.keepsHistory(connection) ? List.of(topics.totals()) : List.of(),
                null,
                Instant.EPOCH);
        thread = new Thread(() -> follow(history, servers, totals, cache), "lowtide-status");
        thread.setDaemon(true);
        thread.start();
    }

    private void follow(TopicReader history, TopicReader servers, TopicReader totals, StatusCache cache) {
        try (history;
                servers;
                totals) {
            long pauseMs = 0;
            while (!closed.await(pauseMs, TimeUnit.MILLISECONDS)) {
                try {
                    history.poll(Duration.ofSeconds(1)).forEach(cache::update);
                    servers.poll(Duration.ZERO).forEach(cache::update);
                    totals.poll(Duration.ZERO).forEach(cache::update);
                    pauseMs = 0;
                } catch (RuntimeException e) {
                    if (pauseMs == 0) {
                        LOG.warn("The status page is not updated for now: {}", e.getMessage());
                    }
                    pauseMs = 1000;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        closed.countDown();
        try {
            thread.join(2000);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
