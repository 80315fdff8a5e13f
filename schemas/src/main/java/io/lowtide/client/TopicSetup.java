package io.lowtide.client;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Limits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates the topics that are missing, and leaves the others as they are. */
public final class TopicSetup {

    private static final Logger LOG = LoggerFactory.getLogger(TopicSetup.class);

    /** Topic settings that a managed Kafka may refuse, the least important first. Each retry drops one more group. */
    private static final List<Set<String>> DISPENSABLE = List.of(
            Set.of(TopicConfig.SEGMENT_MS_CONFIG, TopicConfig.SEGMENT_BYTES_CONFIG),
            Set.of(
                    TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
                    TopicConfig.RETENTION_MS_CONFIG,
                    TopicConfig.RETENTION_BYTES_CONFIG),
            Set.of(TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG));

    private TopicSetup() {}

    /** Creates the missing topics with this replication. Returns the number of partitions of the events topic. */
    public static int ensure(Connection connection, int partitions, TopicReplication replication) {
        Topics topics = connection.topics();
        return withAdmin(connection, admin -> {
            Set<String> present = admin.listTopics().names().get();
            Map<String, Map<String, String>> missing = new LinkedHashMap<>();
            topics.withDemand().stream()
                    .filter(name -> !present.contains(name))
                    .forEach(name -> missing.put(name, settings(name, topics)));
            create(
                    admin,
                    missing,
                    partitions,
                    replication,
                    Set.of(
                            topics.federation(),
                            topics.handovers(),
                            topics.history(),
                            topics.totals(),
                            topics.demand()));
            return partitionsOf(admin, topics.events());
        });
    }

    /** Creates the missing JSON copies of these topics, each kept for as long as its original is by default. */
    public static void ensureJson(Connection connection, List<String> originals, TopicReplication replication) {
        withAdmin(connection, admin -> {
            Map<String, Map<String, String>> missing = new LinkedHashMap<>();
            originals.forEach(name -> missing.put(Topics.json(name), settings(name, connection.topics())));
            // As JSON a record takes several times the space.
            missing.values()
                    .forEach(settings ->
                            settings.put(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(Limits.STATE_BYTES)));
            missing.keySet().removeAll(admin.listTopics().names().get());
            create(admin, missing, partitionsOf(admin, connection.topics().events()), replication, Set.of());
            return missing;
        });
    }

    /** Creates a topic for collectors to write to, on Lowtide's own Kafka. */
    public static void ensureMetrics(Connection connection, String name) {
        withAdmin(connection, admin -> {
            if (!admin.listTopics().names().get().contains(name)) {
                create(admin, Map.of(name, settings(name, connection.topics())), 1, TopicReplication.DEFAULT, Set.of());
            }
            return name;
        });
    }

    /** The names of the topics that exist, and may be used. */
    public static Set<String> present(Connection connection) {
        return withAdmin(connection, admin -> admin.listTopics().names().get());
    }

    /** Creates a topic with as many partitions as another has, and returns that number. */
    public static int ensureBeside(
            Connection connection,
            String other,
            String name,
            Map<String, String> settings,
            TopicReplication replication) {
        return withAdmin(connection, admin -> {
            int partitions = partitionsOf(admin, other);
            if (!admin.listTopics().names().get().contains(name)) {
                create(admin, Map.of(name, settings), partitions, replication, Set.of());
            }
            return partitions;
        });
    }

    /** The topics that carry decisions. The handover topic is left out if it is missing or may not be read. */
    public static List<String> decisionTopics(Connection connection) {
        Topics topics = connection.topics();
        return present(connection).contains(topics.handovers())
                ? Stream.concat(topics.decisions().stream(), Stream.of(topics.handovers()))
                        .toList()
                : topics.decisions();
    }

    /** Whether the topics of the history and the totals exist, and may be used. */
    public static boolean keepsHistory(Connection connection) {
        Topics topics = connection.topics();
        return present(connection).containsAll(List.of(topics.history(), topics.totals()));
    }

    public interface AdminCall<T> {
        T on(Admin admin) throws ExecutionException, InterruptedException;
    }

    public static <T> T withAdmin(Connection connection, AdminCall<T> call) {
        try (Admin admin = connection.admin()) {
            return call.on(admin);
        } catch (ExecutionException e) {
            throw connection.failure(e);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private static int partitionsOf(Admin admin, String name) throws ExecutionException, InterruptedException {
        return requireNonNull(admin.describeTopics(List.of(name))
                        .allTopicNames()
                        .get()
                        .get(name))
                .partitions()
                .size();
    }

    /** A leader goes on without the right to create the optional topics, which earlier releases did not have. */
    private static void create(
            Admin admin,
            Map<String, Map<String, String>> wanted,
            int partitions,
            TopicReplication replication,
            Set<String> optional)
            throws ExecutionException, InterruptedException {
        if (wanted.isEmpty()) {
            return;
        }
        NewTopicReplicas replicas =
                NewTopicReplicas.choose(admin, wanted.keySet().iterator().next(), replication);
        Set<String> dropped = new TreeSet<>();
        Set<String> left = new LinkedHashSet<>(wanted.keySet());
        Set<String> created = new HashSet<>();
        for (int tries = 0; !left.isEmpty(); tries++) {
            List<NewTopic> requests = new ArrayList<>();
            for (String name : left) {
                Map<String, String> settings = new HashMap<>(requireNonNull(wanted.get(name)));
                settings.keySet().removeAll(dropped);
                settings.putAll(replicas.settings());
                requests.add(new NewTopic(name, Optional.of(partitions), replicas.factor()).configs(settings));
            }
            for (Map.Entry<String, KafkaFuture<Void>> topic :
                    admin.createTopics(requests).values().entrySet()) {
                Throwable refusal = failureOf(topic.getValue());
                boolean settingsRefused =
                        refusal instanceof InvalidConfigurationException || refusal instanceof PolicyViolationException;
                if (refusal == null || refusal instanceof TopicExistsException) {
                    created.add(topic.getKey());
                    left.remove(topic.getKey());
                } else if (refusal instanceof TopicAuthorizationException && optional.contains(topic.getKey())) {
                    left.remove(topic.getKey());
                } else if (!settingsRefused
                        || refusal instanceof TopicAuthorizationException
                        || tries == DISPENSABLE.size()) {
                    throw new ExecutionException(refusal);
                }
            }
            if (!left.isEmpty()) {
                dropped.addAll(DISPENSABLE.get(tries));
            }
        }
        if (!dropped.isEmpty()) {
            LOG.warn("Kafka refused some topic settings, so topics were created without {}", dropped);
        }
        awaitServed(admin, created);
    }

    static @Nullable Throwable failureOf(KafkaFuture<Void> result) throws InterruptedException {
        try {
            result.get();
            return null;
        } catch (ExecutionException e) {
            return e.getCause();
        }
    }

    /** Waits until the new partitions are served. Before that, a broker can refuse one batch and accept the next, out of order. */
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

    private static Map<String, String> settings(String name, Topics topics) {
        boolean lasting = name.equals(topics.history()) || name.equals(topics.totals());
        Duration kept = lasting
                ? Duration.ofDays(Limits.HISTORY_DAYS)
                : name.equals(topics.servers())
                        ? Duration.ofHours(2)
                        : Duration.ofDays(name.equals(topics.demand()) ? 1 : 7);
        Map<String, String> settings = new HashMap<>();
        settings.put(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_DELETE);
        settings.put(TopicConfig.RETENTION_MS_CONFIG, Long.toString(kept.toMillis()));
        settings.put(TopicConfig.SEGMENT_MS_CONFIG, Long.toString(kept.toMillis() / (lasting ? 20 : 4)));
        // A sender's wrong clock must not get its records refused or deleted.
        settings.put(TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG, "LogAppendTime");
        if (lasting) {
            settings.put(TopicConfig.RETENTION_BYTES_CONFIG, Long.toString(Limits.HISTORY_BYTES));
            // Kafka deletes only whole segments, so a large one would let the topic pass its bound by far.
            settings.put(TopicConfig.SEGMENT_BYTES_CONFIG, Integer.toString(16 << 20));
        }
        return settings;
    }
}
