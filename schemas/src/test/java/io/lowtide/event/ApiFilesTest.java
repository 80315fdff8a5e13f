package io.lowtide.event;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.AppDemand;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.client.Topics;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;

/** The files in api/ against the code. ApiDocumentsIT has them validated. */
class ApiFilesTest {
    private static final Topics TOPICS = Topics.DEFAULT;

    private static Map<String, Schema> schemasByTopic() {
        Map<String, Schema> schemas = new HashMap<>(Map.of(
                TOPICS.events(), ClusterEvent.getClassSchema(),
                TOPICS.federation(), FederationEvent.getClassSchema(),
                TOPICS.demand(), AppDemand.getClassSchema(),
                TOPICS.appClasses(), ClassChanges.getClassSchema(),
                TOPICS.status(), ClusterStatus.getClassSchema(),
                TOPICS.servers(), ServerStatusPage.getClassSchema(),
                TOPICS.history(), HistoryEntry.getClassSchema(),
                TOPICS.totals(), DailyTotals.getClassSchema(),
                TOPICS.deadLetters(), DeadLetter.getClassSchema()));
        Stream.of(DecisionKind.values()).forEach(kind -> schemas.put(TOPICS.of(kind), Decision.getClassSchema()));
        assertThat(schemas.keySet()).containsExactlyInAnyOrderElementsOf(TOPICS.withDemand());
        return schemas;
    }

    @Test
    void theSchemaFilesAreThoseOfTheCode() throws IOException {
        for (Schema schema : schemasByTopic().values()) {
            Path file = Program.ROOT.resolve("api/avro/" + schema.getName() + ".avsc");
            JsonNode expected = new ObjectMapper().readTree(schema.toString());
            if (Boolean.getBoolean("api.update")) {
                Files.writeString(file, expected.toPrettyString() + "\n");
            }
            assertThat(new ObjectMapper().readTree(file.toFile()).equals(expected))
                    .as("that %s is up to date; 'mvn test -pl schemas -Dapi.update' writes it", file.getFileName())
                    .isTrue();
        }
    }

    @Test
    void theAsyncApiDocumentHasEachTopicWithItsSchema() throws IOException {
        String document = Files.readString(Program.ROOT.resolve("api/asyncapi.yaml"));

        assertThat(Pattern.compile("address: (\\S+)\\s+description: .*\\s+messages: .*messages/(\\w+)'")
                        .matcher(document)
                        .results()
                        .map(channel -> channel.group(1) + " " + channel.group(2)))
                .containsExactlyInAnyOrderElementsOf(schemasByTopic().entrySet().stream()
                        .map(topic -> topic.getKey() + " " + topic.getValue().getName())
                        .toList());
        schemasByTopic()
                .values()
                .forEach(schema -> assertThat(document)
                        .containsPattern(schema.getName() + ":\\s+bindings: .*\\s+payload: .*avro/" + schema.getName()
                                + ".avsc"));
    }

    @Test
    void theReadersSchemaForFlinkHasEverySymbol() throws IOException {
        assertThat(Files.readString(Program.ROOT.resolve("examples/flink/moves-avro.sql")))
                .contains(Stream.of(DecisionKind.getClassSchema(), ReasonCode.getClassSchema())
                        .flatMap(type -> type.getEnumSymbols().stream())
                        .map(symbol -> "\"" + symbol + "\"")
                        .toList());
    }
}
