package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.state.RequestState;
import io.lowtide.leader.state.store.TimeShift;
import java.io.IOException;
import java.util.Set;
import java.util.TreeSet;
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

    /** A new field that is a duration, or is by another clock, must be listed in {@link TimeShift} and not here. */
    @Test
    void onlyTimesByTheClustersClockGoBackWithIt() {
        Set<String> times = new TreeSet<>();
        StateCodec.CURRENT.forEach(schema -> addTimes(schema, times));
        assertThat(String.join(" ", times))
                .isEqualTo(
                        "absentSinceMs backoffUntilMs countedMs deadlineMs expiresMs frequencyChangedMs handoverAfterMs healthySinceMs heardMs heldUntilMs internalErrorMs lastEndMs latestMs movedMs offeredMs outageMs plannedMs powerChangedMs ratesMs rejectedUntilMs reliefWakeMs renewedMs retryAtMs seenMs settingsNotedMs sinceMs startedMs takenInMs timeMs untilMs waitingSinceMs wakeTestedMs warnedMs wokeAllMs");
    }

    private static void addTimes(Schema schema, Set<String> times) {
        switch (schema.getType()) {
            case RECORD ->
                schema.getFields().forEach(field -> {
                    if (TimeShift.isTime(schema, field)) {
                        times.add(field.name());
                    }
                    addTimes(field.schema(), times);
                });
            case UNION -> schema.getTypes().forEach(branch -> addTimes(branch, times));
            case ARRAY -> addTimes(schema.getElementType(), times);
            case MAP -> addTimes(schema.getValueType(), times);
            default -> {}
        }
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
