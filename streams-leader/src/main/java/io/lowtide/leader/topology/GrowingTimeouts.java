package io.lowtide.leader.topology;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/**
 * Makes Kafka Streams' clients, with a longer timeout for transactions after repeated failures. A leader that is short of CPU would
 * otherwise time out in every transaction, and read its state anew each time. Thread-safe.
 */
final class GrowingTimeouts implements KafkaClientSupplier {
    private static final Duration REPEATED_WITHIN = Duration.ofMinutes(10);
    private static final int GROWTH = 4;
    private static final int LONGEST_MS = 120_000;

    private final LongSupplier nanoTime;

    /** By transactional id. Kafka Streams makes a new producer under the same id after each failure. */
    private final Map<String, Long> madeNanos = new HashMap<>();

    private long factor = 1;

    GrowingTimeouts(LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
    }

    synchronized Map<String, Object> forProducer(Map<String, Object> settings) {
        long nowNanos = nanoTime.getAsLong();
        Long lastNanos = madeNanos.put(String.valueOf(settings.get(ProducerConfig.TRANSACTIONAL_ID_CONFIG)), nowNanos);
        if (lastNanos != null) {
            factor = nowNanos - lastNanos < REPEATED_WITHIN.toNanos() ? Math.min(LONGEST_MS, GROWTH * factor) : 1;
        }
        String timeout = ProducerConfig.TRANSACTION_TIMEOUT_CONFIG;
        long givenMs = Long.parseLong(String.valueOf(settings.get(timeout)).strip());
        Map<String, Object> longer = new HashMap<>(settings);
        longer.put(timeout, (int) Math.max(givenMs, Math.min(LONGEST_MS, factor * givenMs)));
        return longer;
    }

    @Override
    public Producer<byte[], byte[]> getProducer(Map<String, Object> settings) {
        return new KafkaProducer<>(forProducer(settings), new ByteArraySerializer(), new ByteArraySerializer());
    }

    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> settings) {
        return getRestoreConsumer(settings);
    }

    @Override
    public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> settings) {
        return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @Override
    public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> settings) {
        return getRestoreConsumer(settings);
    }

    @Override
    public Admin getAdmin(Map<String, Object> settings) {
        return Admin.create(settings);
    }
}
