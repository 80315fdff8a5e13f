package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNull;

import io.lowtide.client.Connection;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** The leaders' stored state, as a topic that can be read at any time, and written while no leader runs. */
public final class Changelog {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private Changelog() {}

    public static String topic(Connection connection) {
        return LeaderService.changelog(LeaderService.applicationId(connection.topics()));
    }

    /** Creates it, and the other topics, where they are missing. Returns its number of partitions. */
    public static int ensure(Connection connection, int partitions, TopicReplication replication) {
        TopicSetup.ensure(connection, partitions, replication);
        return TopicSetup.ensureBeside(
                connection,
                connection.topics().events(),
                topic(connection),
                LeaderTopology.CHANGELOG_SETTINGS,
                replication);
    }

    public static String key(String clusterId, String entryKey) {
        return clusterId + Leaders.KEY_SEPARATOR + entryKey;
    }

    /** The committed entries, by cluster and key. */
    public static Map<String, Map<String, byte[]>> read(Connection connection) {
        Map<String, Map<String, byte[]>> clusters = new TreeMap<>();
        try (KafkaConsumer<String, byte[]> consumer = connection.consumer()) {
            List<TopicPartition> partitions = consumer.partitionsFor(topic(connection)).stream()
                    .map(info -> new TopicPartition(info.topic(), info.partition()))
                    .toList();
            consumer.assign(partitions);
            Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
            long deadline = System.nanoTime() + PATIENCE.toNanos();
            while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
                if (System.nanoTime() > deadline) {
                    throw connection.failure(new TimeoutException());
                }
                for (ConsumerRecord<String, byte[]> next : consumer.poll(Duration.ofMillis(200))) {
                    deadline = System.nanoTime() + PATIENCE.toNanos();
                    // A fetch may end inside a later transaction, and half of one would give inconsistent state.
                    if (next.offset() < ends.getOrDefault(new TopicPartition(next.topic(), next.partition()), 0L)) {
                        enter(clusters, next.key(), next.value());
                    }
                }
            }
        }
        return clusters;
    }

    /** Files a record of the changelog under its cluster. A null value removes the entry. */
    public static void enter(Map<String, Map<String, byte[]>> clusters, String key, byte @Nullable [] value) {
        int split = key.indexOf(Leaders.KEY_SEPARATOR);
        clusters.computeIfAbsent(key.substring(0, split), unused -> new TreeMap<>())
                .compute(key.substring(split + 1), (unused, old) -> value);
    }

    /** Whether a leader is running. One that was killed still counts for a few seconds. */
    public static boolean inUse(Connection connection) throws InterruptedException {
        String group = LeaderService.applicationId(connection.topics());
        try (Admin admin = connection.admin()) {
            return !requireNonNull(admin.describeConsumerGroups(List.of(group))
                            .describedGroups()
                            .get(group))
                    .get()
                    .members()
                    .isEmpty();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof org.apache.kafka.common.errors.GroupIdNotFoundException) {
                return false;
            }
            throw connection.failure(e);
        }
    }
}
