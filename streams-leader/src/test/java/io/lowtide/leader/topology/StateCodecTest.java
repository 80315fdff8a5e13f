package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.state.RequestState;
import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.junit.jupiter.api.Test;

class StateCodecTest {
    private final StateCodec codec = new StateCodec();

    @Test
    void anEntryOfAnEarlierReleaseGetsTheDefaultsOfLaterFields() throws IOException {
        Schema first = StateCodec.released().stream()
                .filter(schema -> schema.getName().equals("RequestState") && schema.getField("open") == null)
                .findFirst()
                .orElseThrow();
        byte[] stored = new BinaryMessageEncoder<>(GenericData.get(), first)
                .encode(new GenericRecordBuilder(first).set("timeMs", 7L).build())
                .array();
        assertThat(codec.decode(stored)).isEqualTo(new RequestState(7L, false));
    }

    @Test
    void anEntryWithAnUnknownSchemaIsRefused() {
        byte[] stored = codec.encode(new RequestState(7L, true));
        assertThat(codec.decode(stored)).isEqualTo(new RequestState(7L, true));
        int firstByteOfFingerprint = 2;
        stored[firstByteOfFingerprint]++;
        assertThatThrownBy(() -> codec.decode(stored)).hasMessageContaining("a later release");
    }
}
