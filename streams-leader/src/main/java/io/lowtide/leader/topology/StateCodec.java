package io.lowtide.leader.topology;

import com.fasterxml.jackson.core.util.ByteArrayBuilder;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ActionState;
import io.lowtide.avro.state.ActivityState;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ConditionState;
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
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.message.MessageDecoder;
import org.apache.avro.message.MessageEncoder;
import org.apache.avro.message.MissingSchemaException;
import org.apache.avro.message.SchemaStore;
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
            ConditionState.getClassSchema(),
            FederationEvent.getClassSchema());

    private final Map<Class<?>, MessageEncoder<SpecificRecord>> encoders = new HashMap<>();
    private final MessageDecoder<SpecificRecord> decoder;

    /** Avro writes a byte at a time, and the JDK's buffer would take a lock for each. */
    private final ByteArrayBuilder buffer = new ByteArrayBuilder();

    /** For one thread. */
    public StateCodec() {
        SchemaStore.Cache written = new SchemaStore.Cache();
        released().forEach(written::addSchema);
        CURRENT.forEach(written::addSchema);
        // Avro reads each entry as the member of the union that has its name.
        decoder = new BinaryMessageDecoder<>(AvroModel.get(), Schema.createUnion(CURRENT), written);
    }

    static List<Schema> released() {
        return ClasspathFiles.text("/io/lowtide/leader/topology/stored-schemas.jsonl")
                .lines()
                .map(line -> new Schema.Parser().parse(line))
                .toList();
    }

    public byte[] encode(SpecificRecord value) {
        buffer.reset();
        try {
            encoders.computeIfAbsent(
                            value.getClass(), unused -> new BinaryMessageEncoder<>(AvroModel.get(), value.getSchema()))
                    .encode(value, buffer);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return buffer.toByteArray();
    }

    public SpecificRecord decode(byte[] bytes) {
        try {
            return decoder.decode(ByteBuffer.wrap(bytes));
        } catch (MissingSchemaException e) {
            throw new IllegalStateException("the stored state was written by a later release of Lowtide", e);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
