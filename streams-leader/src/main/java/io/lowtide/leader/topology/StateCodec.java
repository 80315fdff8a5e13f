package io.lowtide.leader.topology;

import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ActionState;
import io.lowtide.avro.state.ActivityState;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.HistoryState;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.avro.state.MeterState;
import io.lowtide.avro.state.OverrideState;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.avro.state.ReferralState;
import io.lowtide.avro.state.RequestState;
import io.lowtide.avro.state.SampleState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.AvroModel;
import io.lowtide.event.ClasspathFiles;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificRecord;

/**
 * Stored entries in Avro's single-object encoding: a marker, the schema's fingerprint, and the record. State needs no
 * registry, because every schema that a release has written is listed in {@code stored-schemas.jsonl}.
 */
public final class StateCodec {
    static final List<Schema> CURRENT = List.of(
            ClusterState.getClassSchema(),
            Settings.getClassSchema(),
            ServerState.getClassSchema(),
            SampleState.getClassSchema(),
            ActionState.getClassSchema(),
            RequestState.getClassSchema(),
            HistoryState.getClassSchema(),
            ActivityState.getClassSchema(),
            MeterState.getClassSchema(),
            ReferralState.getClassSchema(),
            ProposalState.getClassSchema(),
            OverrideState.getClassSchema(),
            MaintenanceState.getClassSchema(),
            FederationEvent.getClassSchema());
    private static final short MARKER = (short) 0xc301;
    private static final int HEADER_BYTES = 10;

    private final Map<Class<?>, HeaderAndWriter> writers = new HashMap<>();
    private final Map<Long, DatumReader<SpecificRecord>> readers = new HashMap<>();
    private final ByteArrayOutputStream buffer = new ByteArrayOutputStream(4096);
    private final BinaryEncoder encoder = EncoderFactory.get().binaryEncoder(buffer, null);

    private record HeaderAndWriter(ByteBuffer header, DatumWriter<SpecificRecord> writer) {}

    /** For one thread. */
    public StateCodec() {
        for (Schema written :
                Stream.concat(released().stream(), CURRENT.stream()).toList()) {
            Schema wanted = CURRENT.stream()
                    .filter(schema -> schema.getFullName().equals(written.getFullName()))
                    .findFirst()
                    .orElseThrow();
            readers.put(SchemaNormalization.parsingFingerprint64(written), AvroModel.reader(written, wanted));
        }
    }

    static List<Schema> released() {
        return ClasspathFiles.text("/io/lowtide/leader/topology/stored-schemas.jsonl")
                .lines()
                .map(line -> new Schema.Parser().parse(line))
                .toList();
    }

    public byte[] encode(SpecificRecord value) {
        HeaderAndWriter writing = writers.computeIfAbsent(
                value.getClass(),
                unused -> new HeaderAndWriter(
                        ByteBuffer.allocate(HEADER_BYTES)
                                .putShort(MARKER)
                                .order(ByteOrder.LITTLE_ENDIAN)
                                .putLong(SchemaNormalization.parsingFingerprint64(value.getSchema())),
                        AvroModel.writer(value.getSchema())));
        buffer.reset();
        buffer.writeBytes(writing.header().array());
        try {
            writing.writer().write(value, encoder);
            encoder.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return buffer.toByteArray();
    }

    public SpecificRecord decode(byte[] bytes) {
        DatumReader<SpecificRecord> reader = readers.get(
                ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(2));
        if (reader == null) {
            throw new IllegalStateException("the stored state was written by a later release of Lowtide");
        }
        try {
            return reader.read(
                    null, DecoderFactory.get().binaryDecoder(bytes, HEADER_BYTES, bytes.length - HEADER_BYTES, null));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
