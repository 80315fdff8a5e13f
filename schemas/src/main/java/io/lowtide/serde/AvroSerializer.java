package io.lowtide.serde;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.AvroModel;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/** Writes a record as byte 0, its schema's id in the subject {@code <topic>-value}, and Avro binary. Thread-safe. */
public final class AvroSerializer<T extends SpecificRecord> implements Serializer<T> {
    private final Map<Subject, Encoding> encodings = new ConcurrentHashMap<>();
    private @Nullable RegistryClient registry;
    private boolean register = true;
    private String suffix = "-value";

    private record Subject(String topic, Class<?> type) {}

    private record Encoding(int id, DatumWriter<Object> writer) {}

    @Override
    public void configure(Map<String, ?> settings, boolean isKey) {
        registry = new RegistryClient(settings);
        register = !Objects.toString(settings.get("auto.register.schemas"), "")
                .strip()
                .equalsIgnoreCase("false");
        suffix = isKey ? "-key" : "-value";
    }

    @Override
    public byte @Nullable [] serialize(String topic, @Nullable T value) {
        if (value == null) {
            return null;
        }
        Encoding encoding = encodings.computeIfAbsent(
                new Subject(topic, value.getClass()),
                unused -> new Encoding(
                        requireNonNull(registry, "configure the serializer first")
                                .idOf(topic + suffix, value.getSchema(), register),
                        AvroModel.writer(value.getSchema())));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
        bytes.writeBytes(
                ByteBuffer.allocate(5).put((byte) 0).putInt(encoding.id()).array());
        try {
            BinaryEncoder encoder = EncoderFactory.get().binaryEncoder(bytes, null);
            encoding.writer().write(value, encoder);
            encoder.flush();
        } catch (IOException | RuntimeException e) {
            throw new SerializationException("cannot write " + value.getSchema().getName() + ": " + e.getMessage(), e);
        }
        return bytes.toByteArray();
    }
}
