package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.lowtide.client.Connection;
import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** A broker whose process is suspended accepts connections, and answers none. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It suspends the broker with a POSIX signal")
@Tag("interop")
@Order(4)
class StalledKafkaIT {
    @TempDir
    Path folder;

    @Test
    void theLeaderTellsOfTheStallAndACommandWaitsItOut() throws Exception {
        int kafkaPort = Ports.free();
        int registryPort = Ports.free();
        String kafka = "127.0.0.1:" + kafkaPort;
        String registry = "http://127.0.0.1:" + registryPort;
        List<String> access = List.of("--bootstrap-server", kafka, "--schema-registry", registry);
        try (Program broker = KafkaProcess.start(folder, kafkaPort, registryPort);
                Program leader = leaderOn(broker, access)) {
            String page = leader.awaitText("Lowtide is ready")
                    .out()
                    .lines()
                    .findFirst()
                    .orElseThrow()
                    .replaceAll(".* ", "");
            Jar.lowtide(folder, "send", access)
                    .type(Files.readString(Program.ROOT.resolve("examples/events.jsonl")))
                    .endsWith(0);
            await().atMost(Program.PATIENCE)
                    .until(() -> HttpCalls.get(page + "/api/v1/clusters").body().contains("default"));
            assertThat(HttpCalls.get(page + "/readyz").statusCode()).isEqualTo(200);

            broker.signal("STOP");
            assertThatThrownBy(() -> Connection.to(kafka, registry).check(Duration.ofSeconds(5)))
                    .hasMessage("cannot use Kafka at " + kafka + ": no answer");
            try (Program command = Jar.lowtide(folder, "tail", "--no-follow", access)) {
                leader.awaitText("commits have stalled");
                HttpResponse<String> ready = HttpCalls.get(page + "/readyz");
                assertThat(ready.statusCode()).isEqualTo(503);
                assertThat(ready.body()).contains("commits have stalled");
                assertThat(HttpCalls.get(page + "/healthz").statusCode()).isEqualTo(200);
                broker.signal("CONT");
                command.endsWith(0);
            }
            leader.awaitText("no longer stalled");
            await().atMost(Program.PATIENCE)
                    .until(() -> HttpCalls.get(page + "/readyz").statusCode() == 200);
            assertThat(leader.err()).containsOnlyOnce("commits have stalled");
        }
    }

    private Program leaderOn(Program broker, List<String> access) {
        broker.awaitText("serving");
        return Jar.lowtide(folder, "leader", access, "--status-port", 0, "--partitions", 1);
    }
}
