package io.lowtide.client;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.OperatorCommand;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/** Sends an event to a cluster's leader, and waits for what answers it. */
public final class Requests {
    /** A leader without a history topic replies only to refuse, so silence for this long means success. */
    public static final Duration REFUSAL_PATIENCE = Duration.ofSeconds(2);

    private Requests() {}

    /** The leader has refused the event. The message is its cause. */
    public static final class RefusedException extends RuntimeException {
        private static final long serialVersionUID = 1;

        public RefusedException(String cause) {
            super(cause.replace("; send its ServerProfile first", ""));
        }
    }

    /** Sends the command, and returns its history entry. Empty means that it was sent, but not confirmed in time. */
    public static Optional<HistoryEntry> command(
            Connection connection, String clusterId, OperatorCommand command, Duration patience) {
        String commandId = UUID.randomUUID().toString();
        command.setCommandId(commandId);
        boolean answers = TopicSetup.keepsHistory(connection);
        return ask(
                connection,
                new ClusterEvent(clusterId, System.currentTimeMillis(), command),
                clusterId,
                answers ? List.of(connection.topics().history()) : List.of(),
                answers ? patience : REFUSAL_PATIENCE,
                value -> value instanceof HistoryEntry entry && commandId.equals(entry.getCommandId())
                        ? Optional.of(entry)
                        : Optional.empty());
    }

    /**
     * Sends the event, and passes new records of the topics to the handler until it returns an answer or time is up. A
     * null key reads all keys.
     */
    public static <T> Optional<T> ask(
            Connection connection,
            ClusterEvent event,
            @Nullable String key,
            List<String> topics,
            Duration patience,
            Function<Object, Optional<T>> handler) {
        List<String> watched = Stream.concat(
                        topics.stream(), Stream.of(connection.topics().deadLetters()))
                .toList();
        try (TopicReader reader = TopicReader.fromEnd(connection, watched, key);
                Serializer<SpecificRecord> serializer = connection.serializer()) {
            send(connection, event);
            ByteBuffer sent =
                    ByteBuffer.wrap(serializer.serialize(connection.topics().events(), event));
            for (long deadline = System.nanoTime() + patience.toNanos(); System.nanoTime() < deadline; ) {
                for (Object value : reader.poll(Duration.ofMillis(200))) {
                    if (value instanceof DeadLetter letter && letter.getValue().equals(sent)) {
                        throw new RefusedException(letter.getCause());
                    }
                    Optional<T> answer = handler.apply(value);
                    if (answer.isPresent()) {
                        return answer;
                    }
                }
            }
            return Optional.empty();
        }
    }

    /** Returns once Kafka has the event. */
    public static void send(Connection connection, ClusterEvent event) {
        try (TelemetryProducer producer = new TelemetryProducer(connection)) {
            producer.send(event);
            producer.flush();
        }
    }
}
