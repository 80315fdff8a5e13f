package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.ClusterTotals;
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
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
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
    private final @Nullable Runnable startBroker;
    private final Map<String, Progress> clusters = new HashMap<>();
    private @Nullable Producer<String, SpecificRecord> rounds;
    private @Nullable TopicReader demandReader;

    /** What has been sent to one cluster, and has come back. */
    private static final class Progress {
        final NavigableMap<Long, Decision> decisions = new TreeMap<>();
        long ticks;
        long returned;
        final List<AppDemand> demand = new ArrayList<>();
        /** The records of the demand topic that statuses have announced, and that have not been returned. */
        int demandDue;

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
        this(connection, id, null);
    }

    /** With a way to start the broker, the leader is the replay's own. */
    KafkaEngine(Connection connection, String id, @Nullable Runnable startBroker) {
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

    @Override
    public boolean hasOtherReaders() {
        return startBroker == null;
    }

    @Override
    public void collectDemand() {
        demandReader =
                TopicReader.forKeys(connection, List.of(connection.topics().demand()), clusters::containsKey);
    }

    private Progress progress(String clusterId) {
        return clusters.computeIfAbsent(clusterId, unused -> new Progress());
    }

    @Override
    public void send(ClusterEvent event) {
        if (hasOtherReaders() && !clusters.containsKey(event.getClusterId())) {
            requireUnknown(event.getClusterId(), event.getTimeMs());
        }
        progress(event.getClusterId()).ticks += event.getBody() instanceof Tick ? 1 : 0;
        producer.send(event);
    }

    /** A cluster with an old status may have been forgotten since. A tick that meters nothing finds that out, and changes no figure. */
    private void requireUnknown(String clusterId, long timeMs) {
        progress(clusterId);
        try (TopicReader statuses =
                new TopicReader(connection, List.of(connection.topics().status()), clusterId, Instant.EPOCH)) {
            if (statuses.lastOfEachKey().containsKey(clusterId)) {
                send(new ClusterEvent(clusterId, timeMs, new Tick(false, new ClusterTotals())));
                await(clusterId);
            }
        }
    }

    @Override
    public void runBroker(Round round, long timeMs) {
        if (rounds == null) {
            Optional.ofNullable(startBroker).ifPresent(Runnable::run);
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
        for (long deadline = System.nanoTime() + PATIENCE.toNanos();
                !cluster.caughtUp() || (demandReader != null && cluster.demand.size() < cluster.demandDue); ) {
            if (System.nanoTime() > deadline) {
                throw new UnreachableException("no leader" + (rounds == null ? "" : ", or no broker,")
                        + " has answered the replay for " + PATIENCE.toMinutes() + " minutes");
            }
            poll(cluster.caughtUp() ? requireNonNull(demandReader) : reader).forEach(this::take);
        }
        Answer answer = new Answer(
                List.copyOf(cluster.decisions.values()), List.copyOf(cluster.demand), requireNonNull(cluster.status));
        cluster.returned += cluster.decisions.size();
        cluster.decisions.clear();
        cluster.demand.clear();
        cluster.demandDue = 0;
        return answer;
    }

    private void take(Object value) {
        if (value instanceof Decision decision) {
            progress(decision.getClusterId()).decisions.put(decision.getSequence(), decision);
        } else if (value instanceof AppDemand demand) {
            progress(demand.getClusterId()).demand.add(demand);
        } else if (value instanceof DeadLetter letter) {
            throw new InvalidEventException(letter.getCause());
        } else if (value instanceof ClusterStatus status) {
            Progress cluster = progress(status.getClusterId());
            Require.that(
                    status.getTicks() <= cluster.ticks,
                    "the leaders know cluster '" + status.getClusterId()
                            + "' already; give --on-leaders another id that starts with replay-");
            cluster.status = status;
            cluster.demandDue += status.getDemandRecords();
        }
    }

    private static List<Object> poll(TopicReader reader) {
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
        Optional.ofNullable(demandReader).ifPresent(TopicReader::close);
        if (rounds != null) {
            rounds.close();
        }
    }
}
