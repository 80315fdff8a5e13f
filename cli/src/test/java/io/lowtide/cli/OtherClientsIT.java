package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Tick;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.state.Action;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The guide's examples, against {@code lowtide up}. */
@Tag("interop")
class OtherClientsIT {
    private static final Path EXAMPLES = Program.ROOT.resolve("examples/clients");

    @Test
    void javaPythonAndJavaScriptEachSendEventsAndReadTheDecision(@TempDir Path folder) {
        try (Up up = new Up(folder)) {
            Map.of(
                            "java",
                            Program.java(
                                    folder,
                                    "-cp",
                                    Program.ROOT.resolve("schemas/target/client") + "/*",
                                    EXAMPLES.resolve("Client.java"),
                                    up.kafka,
                                    up.registry),
                            "python",
                            new Program(
                                    folder,
                                    Program.words(
                                            "/usr/bin/python3",
                                            "-B",
                                            EXAMPLES.resolve("client.py"),
                                            up.kafka,
                                            up.registry)),
                            "javascript",
                            new Program(
                                    folder,
                                    Program.words("node", EXAMPLES.resolve("client.js"), up.kafka, up.registry)))
                    .forEach((language, client) ->
                            assertThat(client.endsWith(0).out()).contains("ADMIT Start web on kvm1"));
            assertThat(up.call("tail", "--no-follow", "--topic", "dead-letters")
                            .endsWith(0)
                            .out())
                    .isEmpty();
        }
    }

    @Test
    void theComposeStackAndTheAlertRulesAreValidAndUseMetricsThatExist() throws IOException {
        Path docker = Program.ROOT.resolve("docker");
        assertThat(new Program(docker, List.of("docker-compose", "config", "--services"))
                        .endsWith(0)
                        .out()
                        .lines())
                .containsExactlyInAnyOrder(
                        "kafka", "registry", "leader-1", "leader-2", "replay", "prometheus", "grafana");
        new Program(docker, List.of("promtool", "check", "config", "prometheus.yml")).endsWith(0);
        Path monitoring = Program.ROOT.resolve("monitoring");
        new Program(monitoring, List.of("promtool", "test", "rules", "alerts-test.yml")).endsWith(0);
        StatusCache cache = new StatusCache();
        cache.update(new Leader("c")
                .handle(new ClusterEvent("c", 0L, new Tick(true)))
                .status());
        cache.update(Action.blankDecision(DecisionKind.WAKE, ReasonCode.RELIEF, ""));
        assertThat(Pattern.compile("lowtide_\\w+")
                        .matcher(Files.readString(monitoring.resolve("grafana.json"))
                                + Files.readString(monitoring.resolve("alerts.yml")))
                        .results()
                        .map(MatchResult::group))
                .isNotEmpty()
                .allMatch(metric -> cache.metrics().contains("\n" + metric));
    }
}
