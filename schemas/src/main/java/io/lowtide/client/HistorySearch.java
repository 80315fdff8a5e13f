package io.lowtide.client;

import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/** Reads one cluster's history from the newest entry backwards. For one thread. */
public final class HistorySearch implements AutoCloseable {
    private static final int FIRST_STRIDE = 500;
    private static final int LONGEST_STRIDE = 32_000;
    private static final Duration KAFKA_PATIENCE = Duration.ofSeconds(15);

    private final Connection connection;
    private final String clusterId;
    private final Deserializer<Object> deserializer;
    private final KafkaConsumer<String, byte[]> consumer;

    /** The entries are newest first. {@code older} is where a search goes on, or null at the start of the history. */
    public record Found(
            List<HistoryEntry> entries, @Nullable Long older) {}

    public HistorySearch(Connection connection, String clusterId) {
        this.connection = connection;
        this.clusterId = clusterId;
        deserializer = connection.deserializer();
        consumer = connection.consumer();
    }

    /** Matches entries that name this server and application, with null for any. Skips the weekly copies of the settings. */
    public static Predicate<HistoryEntry> about(@Nullable String serverId, @Nullable String appId) {
        return entry -> entry.getKind() != HistoryKind.SETTINGS
                && (appId == null || appId.equals(entry.getAppId()))
                && (serverId == null
                        || serverId.equals(entry.getServerId())
                        || serverId.equals(entry.getSourceServerId()));
    }

    /** Searches the offsets below {@code before}, until it has found {@code most} entries or time is up. */
    public Found newest(Predicate<HistoryEntry> wanted, long before, int most, Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        try {
            List<TopicPartition> partitions =
                    TopicReader.partitionsOf(consumer, connection.topics().history());
            TopicPartition partition = partitions.get(Connection.partitionOf(clusterId, partitions.size()));
            consumer.assign(List.of(partition));
            long first = consumer.beginningOffsets(List.of(partition), KAFKA_PATIENCE)
                    .getOrDefault(partition, 0L);
            long end = Math.min(
                    before,
                    consumer.endOffsets(List.of(partition), KAFKA_PATIENCE).getOrDefault(partition, 0L));
            List<HistoryEntry> entries = new ArrayList<>();
            for (int stride = FIRST_STRIDE; end > first; stride = Math.min(LONGEST_STRIDE, 4 * stride)) {
                long start = Math.max(first, end - stride);
                for (Map.Entry<Long, HistoryEntry> match :
                        read(partition, start, end, wanted).descendingMap().entrySet()) {
                    if (entries.size() == most) {
                        return new Found(entries, match.getKey() + 1);
                    }
                    entries.add(match.getValue());
                }
                end = start;
                if (end > first && (entries.size() == most || System.nanoTime() > deadline)) {
                    return new Found(entries, end);
                }
            }
            return new Found(entries, null);
        } catch (KafkaException e) {
            throw connection.failure(e);
        }
    }

    private NavigableMap<Long, HistoryEntry> read(
            TopicPartition partition, long start, long end, Predicate<HistoryEntry> wanted) {
        NavigableMap<Long, HistoryEntry> found = new TreeMap<>();
        long deadline = System.nanoTime() + KAFKA_PATIENCE.toNanos();
        consumer.seek(partition, start);
        while (consumer.position(partition, KAFKA_PATIENCE) < end) {
            if (System.nanoTime() > deadline) {
                throw connection.failure(new TimeoutException());
            }
            for (ConsumerRecord<String, byte[]> next : consumer.poll(Duration.ofMillis(50))) {
                if (next.offset() < end
                        && clusterId.equals(next.key())
                        && TopicReader.decode(deserializer, next) instanceof HistoryEntry entry
                        && wanted.test(entry)) {
                    found.put(next.offset(), entry);
                }
            }
        }
        return found;
    }

    @Override
    public void close() {
        consumer.close(CloseOptions.timeout(Duration.ZERO));
        deserializer.close();
    }
}
