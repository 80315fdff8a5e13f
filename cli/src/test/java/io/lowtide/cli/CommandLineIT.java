package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Order(5)
class CommandLineIT {
    @TempDir
    Path folder;

    @Test
    void theJarRunsTheDemoThroughKafkaFromAnyFolderAndCleansUp() {
        assertThat(Jar.lowtide(folder, "demo", "--hours", 3, "--synthetic-apps", 60)
                        .endsWith(0)
                        .out())
                .contains("Baseline", "Saved", "Migrations", "Overload", "careful", "bold", "No quorum");
        assertThat(folder.toFile().list((parent, name) -> name.startsWith("lowtide")))
                .containsExactly("lowtide-demo");
        assertThat(folder.resolve("lowtide-demo").toFile().list())
                .containsExactlyInAnyOrder("summary.json", "timeline.csv", "decisions.jsonl", "report.html");
    }

    @Test
    void theManualsWalkThroughWorksAndItsDataSurvivesAKill() throws Exception {
        try (Up up = new Up(folder);
                Program tail = up.run("tail")) {
            up.run("send")
                    .type(Files.readString(Program.ROOT.resolve("examples/events.jsonl")))
                    .endsWith(0);
            tail.awaitText("\"kind\":\"MIGRATE\",\"appId\":\"web\",\"sourceServerId\":\"kvm1\",\"serverId\":\"kvm2\"");
            up.run("send")
                    .type(
                            "{\"type\":\"ActionOutcome\",\"decisionId\":\"default-1\",\"kind\":\"DONE\"}\n{\"type\":\"LoadReport\",\"serverId\":\"kvm1\"}\n")
                    .endsWith(0);
            tail.awaitText("\"kind\":\"SLEEP\"");
            assertThat(up.run("send")
                            .type("{\"type\":\"LoadReport\",\"serverId\":\"nobody\"}\n{\"type\":\"Nonsense\"}\n")
                            .endsWith(2)
                            .err())
                    .contains("standard input, line 2: type must be one of", "Sent 1 event");
            tail.awaitText("server 'nobody' is unknown");
            assertThat(up.call("admit", "cache", "--cpu-mhz", 1000).endsWith(0).out())
                    .startsWith("Start cache on kvm2");
            assertThat(up.call("drain", "nobody").endsWith(2).err()).contains("server 'nobody' is unknown");
            up.call(
                            "configure",
                            Files.writeString(
                                    folder.resolve("s.yaml"),
                                    "silentAfterReports: 100\napplications: {db: {pinned: true}}"))
                    .endsWith(0);
            assertThat(up.call("drain", "kvm2").endsWith(1).out()).contains("Drain blocked: ", "db is pinned");
            up.call("drain", "kvm2", "--undo").endsWith(0);
            up.call("pause").endsWith(0);
            assertThat(HttpCalls.get(up.page + "/readyz").statusCode()).isEqualTo(200);
            await().atMost(Program.PATIENCE)
                    .untilAsserted(
                            () -> assertThat(HttpCalls.get(up.page + "/metrics").body())
                                    .contains(
                                            "lowtide_decisions_total{cluster=\"default\",kind=\"MIGRATE\"} 1.0",
                                            "lowtide_watts{cluster=\"default\"}"));
            assertThat(Jar.lowtide(folder, "up", "--kafka-port", 0, "--registry-port", 0)
                            .endsWith(2)
                            .err())
                    .contains("lowtide-data: it is in use");
            up.program.kill();
        }
        try (Up up = new Up(folder)) {
            assertThat(up.call("status", "kvm2").endsWith(0).out()).contains("the cluster is paused");
            up.call("resume").endsWith(0);
            assertThat(up.call("admit", "web", "--cpu-mhz", 1).endsWith(1).out())
                    .contains("it already runs");
            assertThat(up.call("tail", "--no-follow", "--topic", "migrations")
                            .endsWith(0)
                            .out()
                            .lines())
                    .hasSize(1);
        }
    }

    @Test
    void aServiceForAnotherPlatformLoadsNoClassOfTheKubernetesClient() throws IOException {
        Files.writeString(
                folder.resolve("lowtide.yaml"), "local: true\nkafkaPort: 0\nregistryPort: 0\nstatusPort: 0\n");
        try (Program service = Program.java(folder, "-verbose:class", "-jar", Jar.PATH, "run")) {
            await().atMost(Program.PATIENCE).until(() -> service.err().contains("Watching"));
            assertThat(service.out().lines().filter(line -> line.contains(" io.lowtide.service.")))
                    .isNotEmpty();
            assertThat(service.out().lines().filter(line -> line.contains(" io.fabric8.")))
                    .isEmpty();
        }
    }

    @Test
    void wrongInputGivesOneMessageAndStatusTwo() throws IOException {
        Files.writeString(folder.resolve("t.csv"), "time,app,cpu_percent\n0,a,5\n300,a,oops\n");
        assertThat(Jar.lowtide(folder, "replay", "t.csv", "--out", "out")
                        .endsWith(2)
                        .err())
                .isEqualTo("lowtide: t.csv, line 3: the CPU figure is 'oops', which is not a number\n");
        assertThat(folder.resolve("out")).doesNotExist();
    }

    @Test
    void aLineThatIsLargerThanTheHeapIsRefusedAtItsLimit() throws IOException {
        String line = "{\"labels\":[" + "\"a label\",".repeat(7_000_000) + "\"\"]}\n";
        Files.writeString(folder.resolve("long.jsonl"), line);
        assertThat(Program.java(folder, "-Xmx64m", "-jar", Jar.PATH, "send", "--dry-run", "long.jsonl")
                        .endsWith(2)
                        .err())
                .contains("long.jsonl, line 1: the value has over");
        Program typed = Program.java(folder, "-Xmx64m", "-jar", Jar.PATH, "send", "--dry-run")
                .type(line + "{\"type\":\"Tick\"}\n")
                .endsWith(2);
        assertThat(typed.err()).contains("standard input, line 1: the line has over");
        assertThat(typed.out()).contains("Tick");
    }

    @Test
    void anAddressWhereNothingListensGivesOneMessage() throws IOException {
        String address = "127.0.0.1:" + Ports.free();
        assertThat(Jar.lowtide(
                                folder,
                                "leader",
                                "--bootstrap-server",
                                address,
                                "--schema-registry",
                                "http://" + address)
                        .endsWith(1)
                        .err())
                .isEqualTo("lowtide: cannot use Kafka at " + address + ": no answer\n");
    }
}
