package io.lowtide.platform.topic;

import io.lowtide.client.Connection;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Where the samples are, and how they are read. */
record MetricsSource(
        Connection kafka,
        String topic,
        Mapping mapping,
        @Nullable String cluster,
        Inventory inventory) {
    private static final Duration PATIENCE = Duration.ofSeconds(15);

    ClusterSamples newSamples() {
        return new ClusterSamples(mapping, cluster, inventory);
    }

    /** Throws {@link UnreachableException} if there is no such topic. */
    List<TopicPartition> partitions(KafkaConsumer<?, ?> consumer) {
        List<TopicPartition> partitions = consumer.partitionsFor(topic, PATIENCE).stream()
                .map(partition -> new TopicPartition(topic, partition.partition()))
                .toList();
        if (partitions.isEmpty()) {
            List<String> others = consumer.listTopics(PATIENCE).keySet().stream()
                    .filter(name -> !name.matches("(_|lowtide[.-]).*"))
                    .sorted()
                    .toList();
            throw new UnreachableException(
                    "there is no topic " + topic + (others.isEmpty() ? "" : ", but " + Units.names(others))
                            + "; if the name is right, then on Lowtide's own Kafka, 'lowtide up --metrics-topic "
                            + topic + "' creates it");
        }
        return partitions;
    }

    /** Why some records gave no server, with what is known of them. */
    UnreachableException nothingUsable(ClusterSamples samples, String lead) {
        List<String> details = new ArrayList<>(samples.tally.problems());
        samples.confusion().ifPresent(confusion -> details.add(0, "As far as it was read, " + confusion));
        if (details.isEmpty() && samples.tally.records > 0 && samples.tally.usedSamples == 0) {
            details.add("None of its " + samples.tally.records + " records has a series that the mapping names");
        }
        if (!samples.otherSenders().isEmpty()) {
            details.add(samples.describeOtherSenders());
        }
        return new UnreachableException(
                lead + details.stream().map(detail -> ". " + detail).collect(Collectors.joining()));
    }
}
