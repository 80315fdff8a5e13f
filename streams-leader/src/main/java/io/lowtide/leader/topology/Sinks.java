package io.lowtide.leader.topology;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.DeadLetter;
import io.lowtide.client.Topics;
import io.lowtide.event.JsonWriter;
import java.nio.ByteBuffer;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** Sends a processor's records to the sinks, each of which has its topic's name. */
record Sinks(ProcessorContext<String, Object> context, RetryingSerde serde, Outputs outputs) {
    private static final int DEAD_LETTER_BYTES = 64 << 10;

    void send(String topic, @Nullable String key, SpecificRecord value) {
        context.forward(new Record<>(key, serde.encode(topic, value), context.currentSystemTimeMs()), topic);
        if (outputs.copies(topic)) {
            context.forward(
                    new Record<>(key, JsonWriter.typedLine(value).getBytes(UTF_8), context.currentSystemTimeMs()),
                    Topics.json(topic));
        }
    }

    Topics topics() {
        return outputs.topics();
    }

    void deadLetter(Record<String, byte[]> input, String cause) {
        RecordMetadata place = context.recordMetadata().orElseThrow();
        String key = input.key() == null ? null : cut(input.key());
        byte[] value = requireNonNullElse(input.value(), new byte[0]);
        ByteBuffer start = ByteBuffer.wrap(value, 0, Math.min(value.length, DEAD_LETTER_BYTES));
        send(topics().deadLetters(), key, new DeadLetter(key, place.partition(), place.offset(), cut(cause), start));
    }

    private static String cut(String text) {
        return text.substring(0, Math.min(text.length(), 1000));
    }
}
