package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Decision;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Round;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.serde.RegistryUnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;

/** A replay's clusters, led by whichever leaders run on the connection's topics. */
public final class KafkaEngine implements Engine {
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    private final Connection connection;
    private final TelemetryProducer producer;
    private final TopicReader reader;
    private final String id;
    private final Runnable startBroker;
    private final Map<String, Progress> clusters = new HashMap<>();
    private @Nullable Producer<String, SpecificRecord> rounds;

    /** What has been sent to one cluster, and has come back. */
    private static final class Progress {
        final NavigableMap<Long, Decision> decisions = new TreeMap<>();
        long ticks;
        long returned;

        @Nullable
        ClusterStatus status;

        boolean caughtUp() {
            return status != null
                    && status.getTicks() == ticks
                    && returned + decisions.size() >= status.getLastSequence();
        }
    }

    /** The id must be a replay's, and new to the leaders. For a federation a broker must run too. */
    public KafkaEngine(Connection connection, String id) {
        this(connection, id, () -> {});
    }

    KafkaEngine(Connection connection, String id, Runnable startBroker) {
        Require.that(Topics.isReplay(id), "a replay's cluster id must be replay, or start with replay-");
        this.connection = connection;
        this.id = id;
        this.startBroker = startBroker;
        List<String> topics = new ArrayList<>(TopicSetup.decisionTopics(connection));
        topics.addAll(List.of(connection.topics().status(), connection.topics().deadLetters()));
        producer = new TelemetryProducer(connection);
        reader = TopicReader.forKeys(connection, topics, clusters::containsKey);
    }

    @Override
    public String id() {
        return id;
    }

    private Progress progress(String clusterId) {
        return clusters.computeIfAbsent(clusterId, unused -> new Progress());
    }

    @Override
    public void send(ClusterEvent event) {
        progress(event.getClusterId()).ticks += event.getBody() instanceof Tick ? 1 : 0;
        producer.send(event);
    }

    @Override
    public void runBroker(Round round, long timeMs) {
        if (rounds == null) {
            startBroker.run();
            rounds = connection.producer(connection.serializer(), Map.of(ProducerConfig.LINGER_MS_CONFIG, 0));
        }
        round.getClusterIds().forEach(clusterId -> progress(clusterId).ticks++);
        try {
            rounds.send(new ProducerRecord<>(
                            connection.topics().federation(), id, new FederationEvent(id, id, timeMs, round)))
                    .get();
        } catch (ExecutionException e) {
            throw connection.failure(e);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    @Override
    public Answer await(String clusterId) {
        producer.flush();
        Progress cluster = progress(clusterId);
        for (long deadline = System.nanoTime() + PATIENCE.toNanos(); !cluster.caughtUp(); ) {
            if (System.nanoTime() > deadline) {
                throw new UnreachableException("no leader" + (rounds == null ? "" : ", or no broker,")
                        + " has answered the replay for " + PATIENCE.toMinutes() + " minutes");
            }
            poll().forEach(this::take);
        }
        Answer answer = new Answer(List.copyOf(cluster.decisions.values()), requireNonNull(cluster.status));
        cluster.returned += cluster.decisions.size();
        cluster.decisions.clear();
        return answer;
    }

    private void take(Object value) {
        if (value instanceof Decision decision) {
            progress(decision.getClusterId()).decisions.put(decision.getSequence(), decision);
        } else if (value instanceof DeadLetter letter) {
            throw new InvalidEventException(letter.getCause());
        } else if (value instanceof ClusterStatus status) {
            Progress cluster = progress(status.getClusterId());
            Require.that(
                    status.getTicks() <= cluster.ticks,
                    "the leaders know cluster '" + status.getClusterId() + "' already; give the replay a new id");
            cluster.status = status;
        }
    }

    private List<Object> poll() {
        try {
            return reader.poll(Duration.ofMillis(500));
        } catch (RegistryUnavailableException e) {
            // The reader keeps what it could not decode.
            java.util.concurrent.locks.LockSupport.parkNanos(
                    Duration.ofMillis(200).toNanos());
            return List.of();
        }
    }

    @Override
    public void close() {
        producer.close();
        reader.close();
        if (rounds != null) {
            rounds.close();
        }
    }
}
