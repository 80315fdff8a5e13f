package io.lowtide.leader.topology;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.event.FederationCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.state.Action;
import io.lowtide.serde.AvroDeserializer;
import io.lowtide.serde.AvroSerializer;
import io.lowtide.serde.RegistryClient;
import io.lowtide.serde.RegistryUnavailableException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The leader's serde. It retries through a registry outage, so that good records are not rejected. */
public final class RetryingSerde {
    private static final Logger LOG = LoggerFactory.getLogger(RetryingSerde.class);
    private static final long RETRY_MS = 500;
    /** How far a tick may be ahead of Kafka's clock. The cluster's clock stands still until real time has caught up. */
    private static final long MOST_TICK_LEAD_MS = Duration.ofMinutes(10).toMillis();

    private final Topics topics;
    private final Serializer<SpecificRecord> serializer;
    private final Deserializer<Object> deserializer;
    private final RegistryClient registry;
    private final CountDownLatch closed = new CountDownLatch(1);
    private final AtomicInteger waiting = new AtomicInteger();

    public RetryingSerde(Connection connection) {
        topics = connection.topics();
        serializer = connection.serializer();
        deserializer = connection.deserializer();
        registry = new RegistryClient(connection.clientSettings());
    }

    /** Registers every topic's schema, so that other clients can look it up, and a refusal shows at the start. */
    void register() {
        Decision decision = Action.blankDecision(DecisionKind.UNKNOWN, ReasonCode.UNKNOWN, "");
        topics.decisions().forEach(topic -> serializer.serialize(topic, decision));
        serializer.serialize(topics.events(), new ClusterEvent("", 0L, new Tick(false)));
        serializer.serialize(
                topics.status(),
                requireNonNull(new Leader("none")
                        .handle(new ClusterEvent("none", 0L, new Tick(false)))
                        .status()));
        serializer.serialize(topics.servers(), new ServerStatusPage("", 0L, 0, 0, List.of()));
        serializer.serialize(topics.appClasses(), new ClassChanges("", 0L, List.of()));
        serializer.serialize(topics.deadLetters(), new DeadLetter(null, 0, 0L, "", ByteBuffer.allocate(0)));
    }

    /** Registers the schemas of the history and totals topics, for which a leader may lack the rights. */
    void registerHistory() {
        HistoryEntry entry = new HistoryEntry();
        entry.setClusterId("");
        entry.setKind(HistoryKind.SETTINGS);
        entry.setText("");
        serializer.serialize(topics.history(), entry);
        serializer.serialize(topics.totals(), new DailyTotals("", "", "", new ClusterTotals(), 0.0, 0.0, 0.0));
    }

    /** Returns whether the registry took it. Its access rules may not cover this subject. */
    boolean registerDemand() {
        try {
            serializer.serialize(
                    topics.demand(),
                    AppDemand.newBuilder()
                            .setClusterId("")
                            .setTimeMs(0)
                            .setAppId("")
                            .setServerId("")
                            .build());
            return true;
        } catch (KafkaException e) {
            registry.ping();
            return false;
        }
    }

    /** The event in a record. Throws {@link InvalidEventException} if it is none, or has the wrong key or time. */
    public ClusterEvent decodeEvent(@Nullable String key, Headers headers, byte @Nullable [] value, long recordTimeMs) {
        if (!(decode(topics.events(), headers, value) instanceof ClusterEvent event)) {
            throw new InvalidEventException("the value is not a ClusterEvent");
        }
        Require.that(event.getClusterId().equals(key), "the key must be the event's clusterId, as UTF-8 text");
        Require.that(
                !(event.getBody() instanceof Tick)
                        || Topics.isReplay(event.getClusterId())
                        || event.getTimeMs() <= recordTimeMs + MOST_TICK_LEAD_MS,
                "the tick is over 10 minutes ahead of the broker's clock");
        return event;
    }

    /** The event in a record of the federation topic. Throws {@link InvalidEventException} if it is not valid. */
    FederationEvent decodeFederationEvent(@Nullable String key, Headers headers, byte @Nullable [] value) {
        if (!(decode(topics.federation(), headers, value) instanceof FederationEvent event)) {
            throw new InvalidEventException("the value is not a FederationEvent");
        }
        Require.that(event.getFederationId().equals(key), "the key must be the event's federationId, as UTF-8 text");
        FederationCheck.check(event);
        return event;
    }

    private Object decode(String topic, Headers headers, byte @Nullable [] value) {
        if (value == null) {
            throw new InvalidEventException("the record has no value");
        }
        if (value.length > Limits.EVENT_BYTES) {
            throw new InvalidEventException("the value takes " + value.length + " bytes; the limit is 1 MiB");
        }
        try {
            return retrying(() -> deserializer.deserialize(topic, headers, value));
        } catch (SerializationException e) {
            throw new InvalidEventException(String.valueOf(e.getMessage()));
        }
    }

    public byte[] encode(String topic, SpecificRecord value) {
        return retrying(() -> serializer.serialize(topic, value));
    }

    private <T> T retrying(Supplier<T> call) {
        boolean outage = false;
        try {
            while (true) {
                try {
                    return attempt(call);
                } catch (RegistryUnavailableException e) {
                    if (!outage) {
                        outage = true;
                        waiting.incrementAndGet();
                        LOG.warn("Paused until the registry answers: {}", e.getMessage());
                    }
                    if (closed.await(RETRY_MS, TimeUnit.MILLISECONDS)) {
                        throw e;
                    }
                }
            }
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        } finally {
            if (outage) {
                waiting.decrementAndGet();
            }
        }
    }

    private <T> T attempt(Supplier<T> call) {
        try {
            return call.get();
        } catch (KafkaException e) {
            if (e instanceof RegistryUnavailableException
                    || (deserializer instanceof AvroDeserializer<?> && serializer instanceof AvroSerializer<?>)) {
                throw e;
            }
            // Another vendor's serde may throw the same exception for an outage and for a bad record.
            registry.ping();
            return call.get();
        }
    }

    boolean paused() {
        return waiting.get() > 0;
    }

    /** Ends any waiting. */
    void close() {
        closed.countDown();
    }
}
