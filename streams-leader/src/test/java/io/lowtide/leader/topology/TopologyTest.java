package io.lowtide.leader.topology;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.event.Limits;
import io.lowtide.leader.testing.TinyCluster;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.TestInputTopic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class TopologyTest extends TinyCluster {
    @Test
    void theTopologyReadsAsThePipelinesStages() {
        assertThat(LeaderTopology.build(serde, TOPICS, 1).describe().subtopologies())
                .singleElement()
                .satisfies(stages -> assertThat(stages.nodes())
                        .extracting(node -> node.name())
                        .startsWith("events", "read", "keep-demand", "classify", "decide", "publish"));
    }

    static Stream<Arguments> invalidEvents() {
        return Stream.of(
                Arguments.of(
                        new LoadReport(
                                "a",
                                List.of(app("x", 1), new AppLoad("y", Double.NaN, 0.0, 0.0, null)),
                                List.of(),
                                null),
                        "apps[1].cpuMhz is NaN"),
                Arguments.of(
                        new LoadReport("a", List.of(new AppLoad("y", -1.0, 0.0, 0.0, null)), List.of(), null),
                        "apps[0].cpuMhz is -1"),
                Arguments.of(new LoadReport("a", List.of(app("x", 1), app("x", 2)), List.of(), null), "listed twice"),
                Arguments.of(
                        new LoadReport(
                                "a",
                                IntStream.range(0, 1001)
                                        .mapToObj(index -> app("x" + index, 1))
                                        .toList(),
                                List.of(),
                                null),
                        "the limit is 1000"),
                Arguments.of(new LoadReport("nobody", List.of(), List.of(), null), "server 'nobody' is unknown"),
                Arguments.of(new OperatorCommand(CommandKind.DRAIN, "nobody", null), "server 'nobody' is unknown"),
                Arguments.of(new ActionOutcome("replay-99", OutcomeKind.DONE, ""), "names no decision"),
                Arguments.of(
                        new ActionOutcome("replay-1", OutcomeKind.DONE, "x".repeat(1 << 20)), "the limit is 1 MiB"),
                Arguments.of(new AdmissionRequest("r", "a\nb", 1.0, 0.0, null), "control character"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("invalidEvents")
    void anInvalidEventIsADeadLetterAndChangesNothing(SpecificRecord body, String cause) {
        refused("replay", serde.encode(TOPICS.events(), new ClusterEvent("replay", nowMs + 1, body)), cause);
    }

    @Test
    void soIsARecordThatIsNoEventOfThisCluster() {
        byte[] tick = serde.encode(TOPICS.events(), new ClusterEvent("replay", 0L, new Tick(true)));
        refused("other", tick, "the key must be");
        refused(null, tick, "the key must be");
        refused("replay", null, "no value");
        refused("replay", "{}".getBytes(UTF_8), "wire format");
        refused("replay", new byte[] {0, 0, 0, 9, 9, 1}, "no schema with id 2313");
        refused("replay", Arrays.copyOf(tick, tick.length - 1), "ends too soon");
        refused(
                "replay",
                serde.encode(TOPICS.appClasses(), new ClassChanges("replay", 0L, List.of())),
                "not a ClusterEvent");
        refused(
                "live",
                serde.encode(
                        TOPICS.events(),
                        new ClusterEvent("live", System.currentTimeMillis() + 3_600_000, new Tick(true))),
                "ahead of the broker's clock");
    }

    @Test
    void aRecordThatClaimsAHugeArrayIsRefusedBeforeAnythingIsAllocated() {
        byte[] report = serde.encode(
                TOPICS.events(), new ClusterEvent("replay", 0L, new LoadReport("a", List.of(), List.of(), null)));
        byte[] claim = {(byte) 0xfe, (byte) 0xff, (byte) 0xff, (byte) 0xff, 0x07};
        refused(
                "replay",
                // The last seven bytes are the report's fields from its list of applications on.
                ByteBuffer.allocate(report.length - 2)
                        .put(report, 0, report.length - 7)
                        .put(claim)
                        .array(),
                "claims 1073741823 items");
    }

    private void refused(String key, byte[] value, String cause) {
        server("a", app("x", 500));
        begin(PolicyName.ADAPTIVE);
        Map<String, String> before = stored();
        sendRaw(key, value);
        assertThat(read(TOPICS.deadLetters(), DeadLetter.class))
                .singleElement()
                .satisfies(letter -> assertThat(letter.getCause()).contains(cause));
        assertThat(stored()).isEqualTo(before);
        admit("after-" + decisions.size(), 1, 0);
        assertThat(last().getKind()).isEqualTo(DecisionKind.ADMIT);
    }

    @Test
    void aClusterOnAnotherPartitionGetsNoSecondLeader() {
        driver.close();
        open(2);
        clusterId = IntStream.range(0, 9)
                .mapToObj(number -> "replay-" + number)
                .filter(id -> Connection.partitionOf(id, 2) == 1)
                .findFirst()
                .orElseThrow();
        send(sleeper("a"));
        assertThat(read(TOPICS.deadLetters(), DeadLetter.class))
                .singleElement()
                .satisfies(letter ->
                        assertThat(letter.getCause()).contains("belong on partition 1, not 0", "murmur2_random"));
        assertThat(stored()).isEmpty();
    }

    @Test
    void aFloodOfNewClusterIdsIsCutOffAndStopsNoKnownCluster() {
        send(sleeper("a"));
        TestInputTopic<String, byte[]> events =
                driver.createInputTopic(TOPICS.events(), new StringSerializer(), new ByteArraySerializer());
        for (int number = 1; number < Limits.CLUSTERS_PER_PARTITION; number++) {
            String id = "replay-" + number;
            events.pipeInput(id, serde.encode(TOPICS.events(), new ClusterEvent(id, 0L, new Tick(false))));
        }
        assertThat(read(TOPICS.deadLetters(), DeadLetter.class)).isEmpty();
        refused("more", serde.encode(TOPICS.events(), new ClusterEvent("more", 0L, sleeper("b"))), "10000 clusters");
    }

    @Test
    void aRegistryOutageIsWaitedOutAndDeadLettersNothing() {
        byte[] event = Connection.to("unused:1", registry.url())
                .serializer()
                .serialize(TOPICS.events(), new ClusterEvent("replay", 0L, sleeper("a")));
        registry.failuresLeft.set(2);
        sendRaw("replay", event);
        assertThat(registry.failuresLeft.get()).isNegative();
        assertThat(read(TOPICS.deadLetters(), DeadLetter.class)).isEmpty();
        assertThat(stored()).containsKey("replay\nsa");
    }

    @Test
    void theWallClockTicksLiveClustersThroughTheLogAndNeverAReplay() {
        send(sleeper("a"));
        clusterId = "live";
        send(sleeper("a"));
        admit("x", 100, 0);
        assertThat(said()).isEmpty();
        driver.advanceWallClockTime(Duration.ofMillis(200));
        collect();
        assertThat(read(TOPICS.events(), ClusterEvent.class))
                .extracting(ClusterEvent::getClusterId)
                .containsExactly("live");
        assertThat(said()).containsExactly("WAKE a");
        assertThat(last().getExpiresMs()).isGreaterThan(System.currentTimeMillis());
    }

    @Test
    void everyStoredSchemaIsListedSoThatLaterReleasesCanReadIt() {
        List<Long> listed = StateCodec.released().stream()
                .map(SchemaNormalization::parsingFingerprint64)
                .toList();
        assertThat(StateCodec.CURRENT)
                .allSatisfy(schema -> assertThat(listed)
                        .as("add this line to stored-schemas.jsonl: %s", SchemaNormalization.toParsingForm(schema))
                        .contains(SchemaNormalization.parsingFingerprint64(schema)));
        for (Schema written : StateCodec.released()) {
            Schema reader = StateCodec.CURRENT.stream()
                    .filter(schema -> schema.getFullName().equals(written.getFullName()))
                    .findFirst()
                    .orElseThrow();
            assertThat(SchemaCompatibility.checkReaderWriterCompatibility(reader, written)
                            .getResult()
                            .getIncompatibilities())
                    .isEmpty();
        }
    }
}
