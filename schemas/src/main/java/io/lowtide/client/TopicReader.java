package io.lowtide.client;

import io.lowtide.event.Limits;
import io.lowtide.serde.RegistryUnavailableException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads committed records from every partition of some topics, without a consumer group. For one thread. */
public final class TopicReader implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(TopicReader.class);

    private final KafkaConsumer<String, byte[]> consumer;
    private final Deserializer<Object> deserializer;
    private final List<TopicPartition> partitions = new ArrayList<>();
    private final Map<TopicPartition, Long> ends;
    private final Deque<ConsumerRecord<String, byte[]>> undecoded = new ArrayDeque<>();
    private final Predicate<@Nullable String> keys;

    /** Starts at the first record stored from a time on, or at the end if there is none. A null key reads all keys. */
    public TopicReader(Connection connection, List<String> topics, @Nullable String key, Instant from) {
        this(connection, topics, from, next -> key == null || key.equals(next));
    }

    private TopicReader(Connection connection, List<String> topics, Instant from, Predicate<@Nullable String> keys) {
        this.keys = keys;
        deserializer = connection.deserializer();
        consumer = connection.consumer();
        try {
            topics.forEach(topic -> partitions.addAll(partitionsOf(consumer, topic)));
            consumer.assign(partitions);
            ends = new HashMap<>(consumer.endOffsets(partitions));
            Map<TopicPartition, Long> times = new HashMap<>();
            partitions.forEach(partition -> times.put(partition, Math.max(0, from.toEpochMilli())));
            consumer.offsetsForTimes(times)
                    .forEach((partition, found) -> consumer.seek(
                            partition, found == null ? ends.getOrDefault(partition, 0L) : found.offset()));
        } catch (RuntimeException e) {
            consumer.close();
            throw e instanceof KafkaException ? connection.failure(e) : e;
        }
    }

    static List<TopicPartition> partitionsOf(KafkaConsumer<?, ?> consumer, String topic) {
        int count = consumer.partitionsFor(topic, Duration.ofSeconds(15)).size();
        if (count == 0) {
            throw new UnreachableException("there is no topic " + topic + "; a leader creates it when it starts");
        }
        return IntStream.range(0, count)
                .mapToObj(index -> new TopicPartition(topic, index))
                .toList();
    }

    /** Reads only what comes from now on. */
    public static TopicReader fromEnd(Connection connection, List<String> topics, @Nullable String key) {
        return new TopicReader(connection, topics, key, Instant.ofEpochMilli(Limits.TIME_MS));
    }

    /** Reads what comes from now on, under the keys that the predicate accepts. */
    public static TopicReader forKeys(Connection connection, List<String> topics, Predicate<@Nullable String> keys) {
        return new TopicReader(connection, topics, Instant.ofEpochMilli(Limits.TIME_MS), keys);
    }

    /** The next values, skipping any that cannot be decoded. A registry outage throws, and the next call tries those records again. */
    public List<Object> poll(Duration patience) {
        if (undecoded.isEmpty() && !partitions.isEmpty()) {
            consumer.poll(patience).forEach(undecoded::add);
        }
        List<Object> values = new ArrayList<>();
        for (; !undecoded.isEmpty(); undecoded.removeFirst()) {
            ConsumerRecord<String, byte[]> next = undecoded.getFirst();
            try {
                if (keys.test(next.key())) {
                    Optional.ofNullable(decode(deserializer, next)).ifPresent(values::add);
                }
            } catch (RegistryUnavailableException e) {
                if (values.isEmpty()) {
                    throw e;
                }
                break;
            }
        }
        return values;
    }

    /** A value, with the time at which Kafka stored it. */
    public record Stored(Object value, Instant time) {}

    /** Reads all that was stored when this reader opened, and decodes only the last record of each key. */
    public Map<String, Stored> lastOfEachKey() {
        Map<String, ConsumerRecord<String, byte[]>> last = new HashMap<>();
        while (!caughtUp()) {
            consumer.poll(Duration.ofMillis(200)).forEach(next -> last.put(String.valueOf(next.key()), next));
        }
        Map<String, Stored> values = new HashMap<>();
        last.forEach((key, next) -> Optional.ofNullable(decode(deserializer, next))
                .ifPresent(value -> values.put(key, new Stored(value, Instant.ofEpochMilli(next.timestamp())))));
        return values;
    }

    /** Null for a record that holds no value, or one that cannot be decoded. A registry outage is thrown. */
    static @Nullable Object decode(Deserializer<Object> deserializer, ConsumerRecord<String, byte[]> next) {
        try {
            return next.value() == null ? null : deserializer.deserialize(next.topic(), next.headers(), next.value());
        } catch (RegistryUnavailableException e) {
            throw e;
        } catch (SerializationException e) {
            LOG.warn("Skipped offset {} of {}-{}: {}", next.offset(), next.topic(), next.partition(), e.getMessage());
            return null;
        }
    }

    /** Whether all that was stored when this reader opened has been returned. */
    public boolean caughtUp() {
        return undecoded.isEmpty()
                && partitions.stream()
                        .allMatch(partition -> consumer.position(partition) >= ends.getOrDefault(partition, 0L));
    }

    /** Passes the handler every value that was stored when this reader opened. */
    public void readStored(java.util.function.Consumer<Object> handler) {
        while (!caughtUp()) {
            poll(Duration.ofMillis(200)).forEach(handler);
        }
    }

    /** Passes the handler the values that were stored up to a time, and perhaps a few later ones. */
    public void readUntil(Instant time, java.util.function.Consumer<Object> handler) {
        Map<TopicPartition, Long> times = new HashMap<>();
        partitions.forEach(partition -> times.put(partition, time.plusSeconds(1).toEpochMilli()));
        consumer.offsetsForTimes(times).forEach((partition, found) -> {
            if (found != null) {
                ends.put(partition, found.offset());
            }
        });
        readStored(handler);
    }

    /** Passes the handler every value that is stored now. */
    void readLatest(java.util.function.Consumer<Object> handler) {
        ends.putAll(consumer.endOffsets(partitions));
        readStored(handler);
    }

    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ZERO));
        deserializer.close();
    }
}
