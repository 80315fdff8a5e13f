package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.FakeRegistry;
import io.lowtide.leader.testing.TinyCluster;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegistryRefusalTest extends TinyCluster {
    private byte[] tick() {
        return serde.encode(TOPICS.events(), new ClusterEvent(clusterId, ++nowMs, new Tick(false)));
    }

    @Test
    void aRecordWhoseSchemaIdIsForbiddenIsADeadLetterAndTheNextIsHandled() {
        sendRaw(clusterId, tick());
        sendRaw(
                clusterId,
                ByteBuffer.wrap(tick()).putInt(1, FakeRegistry.FORBIDDEN_ID).array());
        sendRaw(clusterId, tick());
        assertThat(read(TOPICS.deadLetters(), DeadLetter.class))
                .singleElement()
                .asString()
                .contains("HTTP 403");
        assertThat(status.getTimeMs()).isEqualTo(nowMs);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSchemaIsFoundByAnIdOrAGuidInAHeader(boolean guid) {
        byte[] value = tick();
        int id = ByteBuffer.wrap(value).getInt(1);
        byte[] named =
                guid ? ByteBuffer.allocate(17).put((byte) 1).putInt(13, id).array() : Arrays.copyOf(value, 5);
        driver.createInputTopic(TOPICS.events(), new StringSerializer(), new ByteArraySerializer())
                .pipeInput(new TestRecord<>(
                        clusterId,
                        Arrays.copyOfRange(value, 5, value.length),
                        new RecordHeaders().add("__value_schema_id", named)));
        collect();
        assertThat(status.getTimeMs()).isEqualTo(nowMs);
    }
}
