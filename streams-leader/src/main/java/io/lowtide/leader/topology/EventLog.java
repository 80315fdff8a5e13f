package io.lowtide.leader.topology;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.client.Connection;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.InvalidEventException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.LoggerFactory;

/** One cluster's events from the oldest on, exactly as they reach its leader's core. For one thread. */
public final class EventLog implements AutoCloseable {
    private final String clusterId;
    private final RetryingSerde serde;
    private final KafkaConsumer<String, byte[]> consumer;
    private final TopicPartition partition;
    private final long start;
    private final long end;

    public EventLog(Connection connection, String clusterId) {
        this.clusterId = clusterId;
        serde = new RetryingSerde(connection);
        consumer = connection.consumer();
        String topic = connection.topics().events();
        int partitions = consumer.partitionsFor(topic).size();
        if (partitions == 0) {
            consumer.close();
            throw new UnreachableException("there is no topic " + topic + "; a leader creates it when it starts");
        }
        partition = new TopicPartition(topic, Connection.partitionOf(clusterId, partitions));
        consumer.assign(List.of(partition));
        start = consumer.position(partition);
        end = consumer.endOffsets(List.of(partition)).getOrDefault(partition, 0L);
    }

    /** Whether Kafka still has the partition's first record. */
    public boolean whole() {
        return start == 0;
    }

    public boolean caughtUp() {
        return consumer.position(partition) >= end;
    }

    public List<ClusterEvent> poll() {
        List<ClusterEvent> events = new ArrayList<>();
        for (ConsumerRecord<String, byte[]> next : consumer.poll(Duration.ofMillis(200))) {
            try {
                if (clusterId.equals(next.key())) {
                    events.add(serde.decodeEvent(clusterId, next.headers(), next.value(), next.timestamp()));
                }
            } catch (InvalidEventException e) {
                LoggerFactory.getLogger(EventLog.class)
                        .debug("Offset {} is a dead letter: {}", next.offset(), e.getMessage());
            }
        }
        return events;
    }

    @Override
    public void close() {
        consumer.close();
    }
}
