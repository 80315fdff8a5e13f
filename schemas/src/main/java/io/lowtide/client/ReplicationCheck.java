package io.lowtide.client;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnsupportedVersionException;

/** Finds existing topics with too few replicas. Each warning includes its remedy. */
public record ReplicationCheck(int brokers, List<String> warnings) {
    /** Kafka's internal topics, on which every commit depends too. */
    private static final List<String> INTERNAL = List.of("__consumer_offsets", "__transaction_state");

    /** Changes nothing, and skips the topics that this user may not see. */
    public static ReplicationCheck of(Connection connection, List<String> topics, TopicReplication wanted) {
        return TopicSetup.withAdmin(connection, admin -> {
            Set<String> present = admin.listTopics(new ListTopicsOptions().listInternal(true))
                    .names()
                    .get();
            Collection<TopicDescription> described = admin.describeTopics(
                            Stream.concat(topics.stream(), INTERNAL.stream())
                                    .filter(present::contains)
                                    .toList())
                    .allTopicNames()
                    .get()
                    .values();
            int brokers = registeredBrokers(admin, described);
            int factor = wanted.factorOn(brokers);
            int minInsync = wanted.minInsyncOf(factor);
            List<String> warnings = new ArrayList<>();
            List<String> fewReplicas = described.stream()
                    .filter(topic -> topic.partitions().stream()
                            .anyMatch(partition -> partition.replicas().size() < factor))
                    .map(TopicDescription::name)
                    .sorted()
                    .toList();
            if (!fewReplicas.isEmpty()) {
                warnings.add("These topics have fewer than " + factor + " replicas, so the loss of a broker can stop"
                        + " Lowtide or lose its state: " + String.join(", ", fewReplicas)
                        + ". Add replicas with Kafka's kafka-reassign-partitions.sh, as docs/kafka.md shows");
            }
            Set<String> fewInsync = withFewerInsync(
                    admin, topics.stream().filter(present::contains).toList(), minInsync);
            if (!fewInsync.isEmpty()) {
                warnings.add("These topics take a record with fewer than " + minInsync + " replicas in sync, so the"
                        + " loss of a broker can lose decisions: " + String.join(", ", fewInsync) + ". Once they have "
                        + factor + " replicas, set min.insync.replicas=" + minInsync
                        + " on them with Kafka's kafka-configs.sh");
            }
            return new ReplicationCheck(brokers, warnings);
        });
    }

    private static int registeredBrokers(Admin admin, Collection<TopicDescription> topics)
            throws ExecutionException, InterruptedException {
        try {
            return admin.describeCluster(new DescribeClusterOptions().includeFencedBrokers(true))
                    .nodes()
                    .get()
                    .size();
        } catch (ExecutionException e) {
            if (!(e.getCause() instanceof UnsupportedVersionException)) {
                throw e;
            }
        }
        // Before Kafka 4.0, a broker that is down shows only among the replicas.
        Set<Integer> ids = new HashSet<>();
        admin.describeCluster().nodes().get().forEach(node -> ids.add(node.id()));
        topics.stream()
                .flatMap(topic -> topic.partitions().stream())
                .flatMap(partition -> partition.replicas().stream())
                .map(Node::id)
                .forEach(ids::add);
        return ids.size();
    }

    private static Set<String> withFewerInsync(Admin admin, List<String> topics, int least)
            throws ExecutionException, InterruptedException {
        List<ConfigResource> resources = topics.stream()
                .map(name -> new ConfigResource(ConfigResource.Type.TOPIC, name))
                .toList();
        Set<String> found = new TreeSet<>();
        for (Map.Entry<ConfigResource, KafkaFuture<Config>> topic :
                admin.describeConfigs(resources).values().entrySet()) {
            try {
                ConfigEntry entry = topic.getValue().get().get(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG);
                if (entry != null && entry.value() != null && Integer.parseInt(entry.value()) < least) {
                    found.add(topic.getKey().name());
                }
            } catch (ExecutionException e) {
                if (!(e.getCause() instanceof AuthorizationException)) {
                    throw e;
                }
            }
        }
        return found;
    }
}
