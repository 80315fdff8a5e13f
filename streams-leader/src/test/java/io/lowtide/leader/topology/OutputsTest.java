package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppDemand;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PolicyName;
import io.lowtide.client.Topics;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.streams.TopologyTestDriver;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The demand topic and the JSON copies. */
class OutputsTest extends TinyCluster {
    private List<AppDemand> demandAt(double... mhz) {
        for (double next : mhz) {
            awake.get("a")
                    .put("x", new AppLoad("x", next, 500.0, 100.0, new AppTraits(20.0 / 60, null, null, null, null)));
            interval();
        }
        return read(TOPICS.demand(), AppDemand.class);
    }

    /** The example of the paper's window: with w = 4 and λ·τ = 20, c^w is 50 and the ratio 0.625. */
    @Test
    void eachPlanGivesAnApplicationsWindowClassAndForecast() {
        server("a");
        begin(PolicyName.PAPER);

        List<AppDemand> records = demandAt(100, 110, 130, 125, 150);

        assertThat(records)
                .hasSize(5)
                .last()
                .isEqualTo(
                        new AppDemand(clusterId, nowMs, "x", "a", 150.0, 25.0, 50.0, 20.0 / 60, "RI", 150.0 + 4 * 20));
        assertThat(status.getDemandRecords()).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "1, 6", "3, 2"})
    void aSettingThinsItOutOrStopsIt(int every, int records) {
        settings.setDemandEveryPlans(every);
        server("a");
        begin(PolicyName.NONE);

        assertThat(demandAt(1, 2, 3, 4, 5, 6)).hasSize(records);
    }

    @Test
    void aSilentServersLastSamplesAreNotRepeated() {
        server("a", app("x", 100));
        begin(PolicyName.NONE);
        awake.clear();
        run(5);

        assertThat(read(TOPICS.demand(), AppDemand.class))
                .last()
                .isEqualTo(new AppDemand(clusterId, nowMs, "x", "a", null, null, null, null, null, null));
    }

    private List<String> json(String topic) {
        return driver.createOutputTopic(Topics.json(topic), new StringDeserializer(), new StringDeserializer())
                .readValuesToList();
    }

    @Test
    void eachOutputIsCopiedAsJsonWithItsType() {
        driver.close();
        driver = new TopologyTestDriver(LeaderTopology.build(
                serde, new Outputs(TOPICS, true, true, true), 1, new CommitWatch(System::nanoTime)));
        server("a", app("x", 100));
        server("b", app("y", 300));
        begin(PolicyName.PAPER);
        run(4);
        sendRaw(clusterId, new byte[] {1});

        assertThat(json(TOPICS.migrations()))
                .containsExactly(JsonWriter.typedLine(decisions.get(0)))
                .first()
                .asString()
                .startsWith("{\"type\":\"Decision\",\"id\":\"replay-1\"")
                .contains("\"kind\":\"MIGRATE\",\"appId\":\"x\"");
        assertThat(json(TOPICS.demand()))
                .hasSameSizeAs(read(TOPICS.demand(), AppDemand.class))
                .isNotEmpty();
        assertThat(json(TOPICS.deadLetters())).singleElement().asString().endsWith("\"value\":\"AQ==\"}");
        assertThat(List.of(TOPICS.power(), TOPICS.status(), TOPICS.servers(), TOPICS.history(), TOPICS.appClasses()))
                .allMatch(topic -> !json(topic).isEmpty());
    }
}
