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
import io.lowtide.serde.RegistryUnavailableException;
import java.time.Duration;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A replay's cluster, led by whichever leaders run on the connection's topics. */
public final class KafkaEngine implements Engine {
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    private final TelemetryProducer producer;
    private final TopicReader reader;
    private final String clusterId;

    private final NavigableMap<Long, Decision> decisions = new TreeMap<>();
    private long ticks;
    private long returned;

    /** The id must be a replay's, and new to the leaders. */
    public KafkaEngine(Connection connection, String clusterId) {
        Require.that(Topics.isReplay(clusterId), "a replay's cluster id must be replay, or start with replay-");
        Topics topics = connection.topics();
        this.clusterId = clusterId;

        producer = new TelemetryProducer(connection);
        reader = TopicReader.fromEnd(
                connection,
                Stream.concat(topics.decisions().stream(), Stream.of(topics.status(), topics.deadLetters()))
                        .toList(),
                clusterId);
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
    }
}
