package io.lowtide.replay.sim;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Decision;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.leader.topology.LeaderTopology;
import io.lowtide.serde.RegistryUnavailableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.errors.InterruptException;

/** A leader of the replay's own, on topics of its own, so that no live cluster's hooks can see its decisions. */
public final class KafkaEngine implements Engine {
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    private final TelemetryProducer producer;
    private final TopicReader reader;
    private final String clusterId;
    private final Runnable cleanUp;
    private final NavigableMap<Long, Decision> decisions = new TreeMap<>();
    private long ticks;
    private long returned;

    private KafkaEngine(Connection connection, String clusterId, Runnable cleanUp) {
        Topics topics = connection.topics();
        this.clusterId = clusterId;
        this.cleanUp = cleanUp;
        producer = new TelemetryProducer(connection);
        reader = TopicReader.fromEnd(
                connection,
                Stream.concat(topics.decisions().stream(), Stream.of(topics.status(), topics.deadLetters()))
                        .toList(),
                clusterId);
    }

    /** Starts the leader and its topics. Closing removes both, unless the whole broker is about to go. */
    public static KafkaEngine withOwnLeader(Connection base, boolean removeTopics) {
        Connection connection = base.with(
                new Topics("lowtide-replay-" + UUID.randomUUID().toString().substring(0, 8)));
        // In lock-step, every wait for a batch or a commit is a wait of the whole replay.
        LeaderService leader = new LeaderService(
                connection,
                1,
                Map.of(
                        "commit.interval.ms",
                        10,
                        "poll.ms",
                        2,
                        "num.standby.replicas",
                        0,
                        "retry.backoff.ms",
                        10,
                        "transaction.timeout.ms",
                        60_000,
                        "session.timeout.ms",
                        45_000));
        return new KafkaEngine(connection, CLUSTER_ID, () -> {
            leader.close();
            if (removeTopics) {
                remove(connection);
            }
        });
    }

    /** Uses the leaders that run already. The id must be a replay's, and new to them. */
    public static KafkaEngine onRunningLeaders(Connection connection, String clusterId) {
        Require.that(Topics.isReplay(clusterId), "a replay's cluster id must be replay, or start with replay-");
        return new KafkaEngine(connection, clusterId, () -> {});
    }

    private static void remove(Connection connection) {
        List<String> names = new ArrayList<>(connection.topics().all());
        names.add(LeaderService.applicationId(connection.topics()) + "-" + LeaderTopology.STORE + "-changelog");
        try (Admin admin = connection.admin()) {
            admin.deleteTopics(names).all().get();
        } catch (ExecutionException e) {
            throw connection.failure(e);
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    @Override
    public void send(ClusterEvent event) {
        ticks += event.getBody() instanceof Tick ? 1 : 0;
        producer.send(new ClusterEvent(clusterId, event.getTimeMs(), event.getBody()));
    }

    @Override
    public Answer await() {
        producer.flush();
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        ClusterStatus status = null;
        while (status == null || returned + decisions.size() < status.getLastSequence()) {
            if (System.nanoTime() > deadline) {
                throw new UnreachableException(
                        "no leader has answered the replay for " + PATIENCE.toMinutes() + " minutes");
            }
            for (Object value : poll()) {
                if (value instanceof Decision decision) {
                    decisions.put(decision.getSequence(), decision);
                } else if (value instanceof DeadLetter letter) {
                    throw new InvalidEventException(letter.getCause());
                } else if (value instanceof ClusterStatus next && next.getTicks() >= ticks) {
                    Require.that(
                            next.getTicks() == ticks,
                            "the leaders know cluster '" + clusterId + "' already; give the replay a new id");
                    status = next;
                }
            }
        }
        Answer answer = new Answer(List.copyOf(decisions.values()), status);
        returned += decisions.size();
        decisions.clear();
        return answer;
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
        cleanUp.run();
    }
}
