package io.lowtide.serde;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.AvroModel;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.io.DatumReader;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads Confluent's wire format into Lowtide's generated classes. Thread-safe.
 *
 * <p>A bad record gives a {@link SerializationException}, an outage a {@link RegistryUnavailableException}.
 */
public final class AvroDeserializer<T extends SpecificRecord> implements Deserializer<T> {
    private static final int ID_BYTES = 5;
    private static final int GUID_BYTES = 17;

    /** Keyed by the id or GUID of the writer's schema. */
    private final Map<Object, DatumReader<T>> readers = new ConcurrentHashMap<>();

    private @Nullable RegistryClient registry;
    private String headerName = "__value_schema_id";

    @Override
    public void configure(Map<String, ?> settings, boolean isKey) {
        registry = new RegistryClient(settings);
        headerName = isKey ? "__key_schema_id" : "__value_schema_id";
    }

    @Override
    public @Nullable T deserialize(String topic, byte @Nullable [] bytes) {
        if (bytes == null) {
            return null;
        }
        return read(readerNamedBy(bytes), bytes, bytes[0] == 0 ? ID_BYTES : GUID_BYTES);
    }

    /** A header may name the schema, and the value is then Avro binary alone. */
    @Override
    public @Nullable T deserialize(String topic, @Nullable Headers headers, byte @Nullable [] bytes) {
        Header header = headers == null ? null : headers.lastHeader(headerName);
        return header == null || header.value() == null || bytes == null
                ? deserialize(topic, bytes)
                : read(readerNamedBy(header.value()), bytes, 0);
    }

    private DatumReader<T> readerNamedBy(byte[] start) {
        ByteBuffer bytes = ByteBuffer.wrap(start);
        if (start.length >= ID_BYTES && start[0] == 0 && start[1] >= 0) {
            return readers.computeIfAbsent(bytes.getInt(1), this::readerFor);
        }
        if (start.length >= GUID_BYTES && start[0] == 1) {
            return readers.computeIfAbsent(new UUID(bytes.getLong(1), bytes.getLong(9)), this::readerFor);
        }
        throw new SerializationException(
                "the value does not start with byte 0 and a schema id, as Confluent's wire format does");
    }

    private T read(DatumReader<T> reader, byte[] bytes, int offset) {
        BoundedDecoder decoder = new BoundedDecoder(bytes, offset);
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

    private DatumReader<T> readerFor(Object id) {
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
        return new SpecificDatumReader<>(written, AvroModel.get().getSchema(type), AvroModel.get());
    }
}
