package io.lowtide.client;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicExistsException;

/** Creates the topics that are missing, and leaves the others as they are. */
public final class TopicSetup {
    private TopicSetup() {}

    /** Returns the number of partitions that the events topic has. Replication is the broker's default. */
    public static int ensure(Connection connection, int partitions) {
        Topics topics = connection.topics();
        try (Admin admin = connection.admin()) {
            Set<String> present = admin.listTopics().names().get();
            List<NewTopic> missing = topics.all().stream()
                    .filter(name -> !present.contains(name))
                    .map(name -> new NewTopic(name, Optional.of(partitions), Optional.empty())
                            .configs(settings(name, topics)))
                    .toList();
            Map<String, KafkaFuture<Void>> created = admin.createTopics(missing).values();
            boolean createdEvents = false;
            for (Map.Entry<String, KafkaFuture<Void>> topic : created.entrySet()) {
                createdEvents |= succeeded(topic.getValue()) && topic.getKey().equals(topics.events());
            }
            awaitServed(admin, created.keySet());
            return createdEvents
                    ? partitions
                    : requireNonNull(admin.describeTopics(List.of(topics.events()))
                                    .allTopicNames()
                                    .get()
                                    .get(topics.events()))
                            .partitions()
                            .size();
        } catch (ExecutionException e) {
            throw connection.failure(e);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    /** A broker that is sent records before it serves a new partition can refuse the first and take the second. */
    private static void awaitServed(Admin admin, Set<String> names) throws ExecutionException, InterruptedException {
        long deadline = System.nanoTime() + Duration.ofSeconds(30).toNanos();
        while (true) {
            try {
                Map<TopicPartition, OffsetSpec> all = new HashMap<>();
                admin.describeTopics(names)
                        .allTopicNames()
                        .get()
                        .forEach((name, topic) -> topic.partitions()
                                .forEach(part ->
                                        all.put(new TopicPartition(name, part.partition()), OffsetSpec.latest())));
                admin.listOffsets(all).all().get();
                return;
            } catch (ExecutionException e) {
                if (!(e.getCause() instanceof RetriableException) || System.nanoTime() > deadline) {
                    throw e;
                }
                Thread.sleep(50);
            }
        }
    }

    private static boolean succeeded(KafkaFuture<Void> creation) throws ExecutionException, InterruptedException {
        try {
            creation.get();
            return true;
        } catch (ExecutionException e) {
            if (e.getCause() instanceof TopicExistsException) {
                return false;
            }
            throw e;
        }
    }

    private static Map<String, String> settings(String name, Topics topics) {
        Duration kept = name.equals(topics.servers()) ? Duration.ofHours(2) : Duration.ofDays(7);
        return Map.of(
                TopicConfig.CLEANUP_POLICY_CONFIG,
                TopicConfig.CLEANUP_POLICY_DELETE,
                TopicConfig.RETENTION_MS_CONFIG,
                Long.toString(kept.toMillis()),
                TopicConfig.SEGMENT_MS_CONFIG,
                Long.toString(kept.toMillis() / 4),
                // A sender's wrong clock must not get its records refused or deleted.
                TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG,
                "LogAppendTime");
    }
}
