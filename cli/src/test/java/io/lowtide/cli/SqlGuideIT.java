package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands of docs/start/sql.md, with the real Flink SQL and Kafka Connect. Only their ports are changed. */
@Tag("interop")
@Order(3)
class SqlGuideIT {
    @TempDir
    Path folder;

    private Up up;

    private void copyExample(String name) throws IOException {
        Path copy = Files.createDirectories(folder.resolve("examples").resolve(name));
        try (Stream<Path> files = Files.list(Program.ROOT.resolve("examples").resolve(name))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Files.writeString(
                        copy.resolve(file.getFileName()),
                        Files.readString(file)
                                .replace("127.0.0.1:9092", up.kafka)
                                .replace("http://127.0.0.1:8081", up.registry)
                                .replace(":8083", ":" + Ports.free()));
            }
        }
    }

    private String run(String script) {
        String connected = script.replaceAll(
                "\\./lowtide (\\w+)",
                "bin/lowtide $1 --bootstrap-server " + up.kafka + " --schema-registry " + up.registry);
        return new Program(
                        folder,
                        List.of(
                                "env",
                                "JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
                                "bash",
                                "-o",
                                "pipefail",
                                "-ec",
                                connected))
                .endsWith(0)
                .out();
    }

    @Test
    void flinkCountsTheMovesByReasonGnuplotDrawsAGuestAndConnectWritesAFile() throws IOException {
        List<String> steps = ManualIT.blocks(Program.ROOT.resolve("docs/start/sql.md"), "sh");
        assertThat(steps.get(0)).isEqualTo("./lowtide up --json-topics\n");
        Jar.install(folder);
        try (Up started = new Up(folder, "--json-topics")) {
            up = started;
            copyExample("flink");
            copyExample("connect");
            run(steps.get(1));
            List<JsonNode> decisions = new ObjectMapper()
                    .readerFor(JsonNode.class)
                    .<JsonNode>readValues(
                            folder.resolve("lowtide-demo/decisions.jsonl").toFile())
                    .readAll();
            Map<String, Long> movesByReason = decisions.stream()
                    .filter(decision -> decision.path("kind").asText().equals("MIGRATE"))
                    .collect(Collectors.groupingBy(
                            decision -> decision.path("reason").asText(), Collectors.counting()));

            String tables = run(steps.get(2).strip() + " examples/flink/moves-avro.sql examples/flink/demand.sql")
                    .replaceAll(" +", " ");
            assertThat(movesByReason)
                    .containsKeys("CONSOLIDATION", "RELIEF")
                    .allSatisfy((reason, moves) -> assertThat(
                                    tables.lines().filter(("| " + reason + " | " + moves + " |")::equals))
                            .as(tables)
                            .hasSize(2));
            assertThat(tables).contains("largestRiseMhz", "5 rows in set");

            run(steps.get(3));
            assertThat(Files.readAllLines(folder.resolve("demand.tsv")))
                    .hasSizeGreaterThan(60)
                    .anyMatch(line -> line.contains("\t-"));
            assertThat(folder.resolve("demand.svg")).content().contains("<svg", "demand");

            connectWrites(steps.get(4), decisions);
        }
    }

    private void connectWrites(String command, List<JsonNode> decisions) {
        run("mvn -B -q -f '" + Program.ROOT.resolve("cli/src/test/resources/connect")
                + "' dependency:copy-dependencies -DoutputDirectory=\"$PWD/libs\"");
        List<String> expected = decisions.stream()
                .filter(decision -> Set.of("MIGRATE", "WAKE", "SLEEP")
                        .contains(decision.path("kind").asText()))
                .map(decision -> decision.path("explanation").asText())
                .toList();
        List<String> files = Stream.of(command.strip().split(" ")).skip(1).toList();
        try (Program connect =
                Program.java(folder, "-cp", "libs/*", "org.apache.kafka.connect.cli.ConnectStandalone", files)) {
            await().atMost(Program.PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(Files.readAllLines(folder.resolve("decisions.txt")))
                            .as(connect.err())
                            .containsExactlyInAnyOrderElementsOf(expected));
        }
    }
}
