package io.lowtide.client;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/** Sends events to the leader, each checked first and placed on its cluster's partition. Thread-safe. */
public final class TelemetryProducer implements AutoCloseable {
    private final Connection connection;
    private final Serializer<SpecificRecord> serializer;
    private final Producer<String, byte[]> producer;
    private final AtomicReference<@Nullable Exception> failure = new AtomicReference<>();

    public TelemetryProducer(Connection connection) {
        this.connection = connection;
        serializer = connection.serializer();
        producer = connection.producer(
                new ByteArraySerializer(),
                Map.of(
                        ProducerConfig.MAX_BLOCK_MS_CONFIG,
                        10_000,
                        ProducerConfig.LINGER_MS_CONFIG,
                        5,
                        ProducerConfig.BATCH_SIZE_CONFIG,
                        131_072,
                        ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG,
                        10_000,
                        ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
                        60_000));
    }

    /** Sends a body, such as a {@link LoadReport}, stamped with the present time. */
    public void send(String clusterId, SpecificRecord body) {
        send(new ClusterEvent(clusterId, System.currentTimeMillis(), body));
    }

    /** Queues an event. Throws {@link InvalidEventException} if the leader would refuse it for its form. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback keeps the failure for flush.
    public void send(ClusterEvent event) {
        EventCheck.check(event);
        String topic = connection.topics().events();
        byte[] value = serializer.serialize(topic, event);
        Require.that(
                value.length < Limits.EVENT_BYTES - 1024,
                "the event takes " + value.length + " bytes; the limit is 1 MiB");
        try {
            int partition = Connection.partitionOf(
                    event.getClusterId(), producer.partitionsFor(topic).size());
            producer.send(new ProducerRecord<>(topic, partition, event.getClusterId(), value), (metadata, problem) -> {
                if (problem != null) {
                    failure.set(problem);
                }
            });
        } catch (org.apache.kafka.common.errors.TimeoutException | AuthorizationException | AuthenticationException e) {
            throw connection.failure(e);
        }
    }

    /** Waits until Kafka has everything sent so far. Throws {@link UnreachableException} if something was lost. */
    public void flush() {
        producer.flush();
        Exception problem = failure.getAndSet(null);
        if (problem != null) {
            throw connection.failure(problem);
        }
    }

    /** Waits up to five seconds for what is still queued. */
    @Override
    public void close() {
        producer.close(Duration.ofSeconds(5));
        serializer.close();
    }
}
