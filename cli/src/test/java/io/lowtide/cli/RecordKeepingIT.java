package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.testing.Output;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The history, the backup and the page's sign-in, through the commands on a real {@code lowtide up}. */
@Order(5)
class RecordKeepingIT {
    private static final Duration POLL = Duration.ofMillis(500);
    private static final String CLUSTER = """
            {"type": "ServerProfile", "serverId": "kvm1", "cpuMhz": 20000, "watts": [100, 250]}
            {"type": "ServerProfile", "serverId": "kvm2", "cpuMhz": 20000, "watts": [100, 250]}
            {"type": "LoadReport", "serverId": "kvm1", "apps": [{"appId": "=web", "cpuMhz": 2000}]}
            {"type": "LoadReport", "serverId": "kvm2", "apps": [{"appId": "db", "cpuMhz": 8000}]}
            """;

    @TempDir
    Path folder;

    private static List<JsonNode> objects(Output command) throws IOException {
        return new ObjectMapper()
                .readerFor(JsonNode.class)
                .<JsonNode>readValues(command.endsWith(0).out())
                .readAll();
    }

    @Test
    @Tag("interop")
    void aBackupBringsTheHistoryThePinsAndTheSettingsToAnEmptyFolder() throws IOException {
        Files.writeString(
                folder.resolve("settings.yaml"),
                "approval: power\nminAwakeSeconds: 0\nintervalSeconds: 2\nsilentAfterReports: 1000\n");
        List<JsonNode> history;
        try (Up up = new Up(folder)) {
            up.call("configure", folder.resolve("settings.yaml")).endsWith(0);
            up.run("send").type(CLUSTER).endsWith(0);
            up.call("pin", "db").endsWith(0);
            assertThat(up.call("approve", "p99").endsWith(2).err()).contains("there is no proposal 'p99'");
            up.call("drain", "kvm1").endsWith(0);
            await().atMost(Program.PATIENCE)
                    .pollInterval(POLL)
                    .untilAsserted(() -> assertThat(
                                    up.call("status", "kvm1").endsWith(0).out())
                            .contains("about to leave"));
            up.run("send")
                    .type(
                            "{\"type\": \"ActionOutcome\", \"decisionId\": \"default-1\", \"kind\": \"FAILED\", \"detail\": \"no route\"}")
                    .endsWith(0);
            up.call("pause").endsWith(0);
            assertThat(objects(up.call("history", "--guest", "=web", "--json")))
                    .first()
                    .satisfies(entry -> {
                        assertThat(entry.path("outcome").asText()).isEqualTo("FAILED");
                        assertThat(entry.path("detail").asText()).isEqualTo("no route");
                    });
            assertThat(objects(up.call("history", "--until", "2020-01-01", "--json")))
                    .isEmpty();
            await().atMost(Program.PATIENCE)
                    .pollInterval(POLL)
                    .untilAsserted(() -> assertThat(up.call("history", "--totals", "--csv")
                                    .endsWith(0)
                                    .out()
                                    .lines())
                            .hasSizeGreaterThan(1)
                            .first()
                            .asString()
                            .contains("kwh", "co2", "moves", "overload"));
            history = objects(up.call("history", "--json"));
            assertThat(history)
                    .filteredOn(entry -> entry.path("command").asText().equals("DRAIN"))
                    .singleElement()
                    .satisfies(entry -> assertThat(entry.path("operator").asText())
                            .startsWith(System.getProperty("user.name") + "@"));
            up.run("backup", "saved.zip").endsWith(0);
            assertThat(Jar.lowtide(folder, "restore", "saved.zip").endsWith(2).err())
                    .contains("stop it first");
        }
        assertThat(Jar.lowtide(folder, "restore", "saved.zip").endsWith(2).err())
                .contains("nothing is overwritten");

        Path elsewhere = Files.createDirectory(folder.resolve("elsewhere"));
        byte[] saved = Files.readAllBytes(folder.resolve("saved.zip"));
        Files.write(elsewhere.resolve("cut.zip"), Arrays.copyOf(saved, saved.length / 2));
        assertThat(Jar.lowtide(elsewhere, "restore", "cut.zip").endsWith(2).err())
                .contains("cut short");
        Jar.lowtide(elsewhere, "restore", "../saved.zip").endsWith(0);
        try (Up up = new Up(elsewhere)) {
            assertThat(objects(up.call("history", "--json"))).containsAll(history);
            assertThat(up.call("pin", "db", "--undo").endsWith(0).out()).contains("Unpinned db");
            await().atMost(Program.PATIENCE)
                    .pollInterval(POLL)
                    .untilAsserted(() ->
                            assertThat(up.call("status").endsWith(0).out()).contains("paused", "kvm1", "kvm2"));
        }
    }

    @Test
    void aRecordingStartsWithTheSettingsAfterTheirCommandHasBeenDeleted() throws Exception {
        Files.writeString(folder.resolve("settings.yaml"), "overloadPercent: 0.25\n");
        try (Up up = new Up(folder);
                Admin admin = up.connection().admin()) {
            up.call("configure", folder.resolve("settings.yaml")).endsWith(0);
            // The leader must have read the command before it is deleted.
            await().atMost(Program.PATIENCE)
                    .pollInterval(POLL)
                    .untilAsserted(() -> assertThat(
                                    up.call("history", "--json").endsWith(0).out())
                            .contains("CONFIGURE"));
            String topic = up.connection().topics().events();
            Map<TopicPartition, RecordsToDelete> all =
                    admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic).partitions().stream()
                            .collect(Collectors.toMap(
                                    partition -> new TopicPartition(topic, partition.partition()),
                                    unused -> RecordsToDelete.beforeOffset(-1)));
            admin.deleteRecords(all).all().get();
            up.run("send").type(CLUSTER).endsWith(0);
            up.call("record", "--out", folder.resolve("cluster.avro")).endsWith(0);
        }
        try (DataFileReader<GenericRecord> events =
                new DataFileReader<>(folder.resolve("cluster.avro").toFile(), new GenericDatumReader<>())) {
            assertThat(events.next().toString()).contains("CONFIGURE", "\"overloadPercent\": 0.25");
        }
    }

    /** The page listens on an address that is not loopback, in a network of its own. */
    @Test
    @Tag("lab")
    void offLoopbackActingNeedsTlsAndAHostThatTheCertificateNames() throws IOException {
        Jar.lowtide(folder, "passwd", "kim", "--status-users", "users")
                .type("a long password\n")
                .endsWith(0);
        assertThat(Files.readString(folder.resolve("users")))
                .startsWith("kim:pbkdf2")
                .doesNotContain("a long password");
        new Program(
                        folder,
                        List.of(
                                "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=page -addext subjectAltName=IP:192.0.2.9 -keyout key.pem -out page.pem"
                                        .split(" ")))
                .endsWith(0);
        String script = """
                ip link set lo up && ip address add 192.0.2.9/32 dev lo
                scheme=$1; shift
                "$@" up --status-address 192.0.2.9 --status-users users $([ $scheme = http ] || echo --status-certificate page.pem --status-key key.pem) > up.log 2>&1 &
                until grep -q 'is ready' up.log; do kill -0 $! || exec cat up.log; sleep 0.2; done
                for host in 192.0.2.9 other.example; do
                  curl -s --noproxy '*' --cacert page.pem -H "Host: $host" --json '{"user": "kim", "password": "a long password"}' $scheme://192.0.2.9:8080/api/v1/session; echo
                done
                kill $!; wait $!; rm up.log
                """;
        Function<String, Stream<String>> signIn = scheme -> new Program(
                        folder,
                        Program.words(
                                "unshare",
                                "--net",
                                "--pid",
                                "--kill-child",
                                "sh",
                                "-c",
                                script,
                                "sh",
                                scheme,
                                Jar.command(folder)))
                .endsWith(0)
                .out()
                .lines()
                .filter(line -> !line.isBlank());
        assertThat(signIn.apply("http")).hasSize(2).allMatch(reply -> reply.contains("acting needs TLS"));
        assertThat(signIn.apply("https"))
                .satisfiesExactly(
                        reply -> assertThat(reply).contains("token"),
                        reply -> assertThat(reply).contains("a host name that the certificate has"));
    }
}
