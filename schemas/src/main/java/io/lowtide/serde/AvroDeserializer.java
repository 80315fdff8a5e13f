package io.lowtide.serde;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.AvroModel;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.io.DatumReader;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads Confluent's wire format into Lowtide's generated classes. Thread-safe.
 *
 * <p>A bad record gives a {@link SerializationException}, an outage a {@link RegistryUnavailableException}.
 */
public final class AvroDeserializer<T extends SpecificRecord> implements Deserializer<T> {
    private final Map<Integer, DatumReader<T>> readers = new ConcurrentHashMap<>();
    private @Nullable RegistryClient registry;

    @Override
    public void configure(Map<String, ?> settings, boolean isKey) {
        registry = new RegistryClient(settings);
    }

    @Override
    public @Nullable T deserialize(String topic, byte @Nullable [] bytes) {
        if (bytes == null) {
            return null;
        }
        if (bytes.length < 5 || bytes[0] != 0 || bytes[1] < 0) {
            throw new SerializationException(
                    "the value does not start with byte 0 and a schema id, as Confluent's wire format does");
        }
        DatumReader<T> reader = readers.computeIfAbsent(ByteBuffer.wrap(bytes).getInt(1), this::readerFor);
        BoundedDecoder decoder = new BoundedDecoder(bytes, 5);
        try {
            T value = reader.read(null, decoder);
            if (!decoder.atEnd()) {
                throw new IOException("bytes are left over");
            }
            return value;
        } catch (IOException | RuntimeException | StackOverflowError e) {
            throw new SerializationException(
                    "the value does not match its schema: "
                            + (e instanceof EOFException ? "it ends too soon" : e.getMessage()),
                    e);
        }
    }

    private DatumReader<T> readerFor(int id) {
        Schema written =
                requireNonNull(registry, "configure the deserializer first").schemaOf(id);
        Class<?> type =
                written.getType() == Schema.Type.RECORD && written.getFullName().startsWith("io.lowtide.avro.")
                        ? AvroModel.get().getClass(written)
                        : null;
        if (type == null) {
            throw new SerializationException(
                    "schema " + id + " describes " + written.getFullName() + ", which is not one of Lowtide's records");
        }
        return AvroModel.reader(written, AvroModel.get().getSchema(type));
    }
}
