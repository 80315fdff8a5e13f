package io.lowtide.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Decision;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Spread;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.Topics;
import io.lowtide.event.Defaults;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.IntervalSummary;
import io.lowtide.replay.sim.KafkaEngine;
import io.lowtide.replay.sim.ReplayLeader;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import io.lowtide.replay.synthetic.SyntheticDays;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The whole pipeline on a real broker. A subclass says which. */
@ResourceLock("broker") // Its tests take turns, since one of them looks at all topics.
abstract class PipelineSuite {
    private static final AtomicInteger PREFIXES = new AtomicInteger();

    abstract Connection broker();

    private Connection ownTopics() {
        return broker().with(new Topics("test-" + PREFIXES.incrementAndGet()));
    }

    static Scenario day(int intervals, PolicyName policy) {
        SyntheticDays days = new SyntheticDays(60, intervals, 3, true);
        return new Scenario(days.servers(), days.workload(), Defaults.settings()).with(policy);
    }

    static List<String> decisions(Scenario scenario, Engine engine, IntConsumer afterInterval) {
        List<String> lines = new ArrayList<>();
        try (engine) {
            Simulation.run(scenario, engine, new ReplayListener() {
                @Override
                public void decision(Decision decision) {
                    lines.add(JsonWriter.line(decision));
                }

                @Override
                public void interval(IntervalSummary snapshot) {
                    afterInterval.accept(snapshot.interval());
                }
            });
        }
        return lines;
    }

    @ParameterizedTest
    @EnumSource(names = {"ADAPTIVE", "PAPER"})
    void bothEnginesDecideTheSameAndAReplayLeavesNoTopics(PolicyName policy) throws Exception {
        Scenario scenario = day(40, policy);
        try (ReplayLeader leader = new ReplayLeader(broker(), true)) {
            assertThat(decisions(scenario, leader.open(), interval -> {}))
                    .hasSizeGreaterThan(60)
                    .isEqualTo(decisions(scenario, new DirectEngine(), interval -> {}));
        }
        awaitNoTopicOfAReplay();
    }

    @Test
    void bothEnginesDecideTheSameUnderAnEstatesRules() throws Exception {
        Scenario scenario = day(40, PolicyName.ADAPTIVE);
        List<ServerProfile> servers = scenario.servers();
        IntStream.range(0, servers.size()).forEach(at -> servers.get(at).setDomain("room-" + at % 3));
        Settings settings = scenario.settings();
        Map<String, PlacementRules> members = new HashMap<>();
        for (int at = 0; at < 6; at++) {
            members.put(
                    scenario.workload().apps().get(at).id(),
                    new PlacementRules(false, null, List.of(at < 2 ? "strict" : "soft"), List.of()));
        }
        settings.setApplications(members);
        settings.setGroups(Map.of("strict", new GroupRules(Spread.DOMAINS, null), "soft", new GroupRules(null, false)));
        settings.setSpareDomains(1);
        settings.setCpuOvercommitRatio(3.0);
        settings.setHeadroomMhz(5000.0);
        settings.setBalance(true);
        try (ReplayLeader leader = new ReplayLeader(broker(), true)) {
            assertThat(decisions(scenario, leader.open(), interval -> {}))
                    .anyMatch(line -> line.contains("BALANCE"))
                    .isEqualTo(decisions(scenario, new DirectEngine(), interval -> {}));
        }
        awaitNoTopicOfAReplay();
    }

    @Test
    void aReplayWhoseLeaderFailsToStartLeavesNoTopics() {
        Map<String, Object> settings = new HashMap<>(broker().clientSettings());
        // Kafka Streams reads this only once the topics have been created.
        settings.put("num.stream.threads", "many");
        assertThatThrownBy(() -> new ReplayLeader(new Connection(settings, Topics.DEFAULT), true))
                .hasMessageContaining("num.stream.threads");
        awaitNoTopicOfAReplay();
    }

    private void awaitNoTopicOfAReplay() {
        try (Admin admin = broker().admin()) {
            await().atMost(Program.PATIENCE)
                    .until(() -> admin.listTopics().names().get().stream()
                            .noneMatch(name -> name.startsWith("lowtide-replay")));
        }
    }

    @Test
    void bothEnginesDecideTheSameInAFederation(@TempDir Path folder) throws IOException {
        Files.writeString(
                folder.resolve("servers.csv"),
                "server,cpu_mhz,memory_mib,cluster\na,8000,8192,small\nb,8000,32768,large\nc,8000,32768,large\n");
        Files.writeString(
                folder.resolve("apps.csv"),
                "app,cluster,portable\n"
                        + IntStream.range(0, 9)
                                .mapToObj(app -> "vm" + app + ",small,true\n")
                                .collect(Collectors.joining()));
        Files.writeString(
                folder.resolve("t.csv"),
                "time,app,cpu_percent\n"
                        + IntStream.range(0, 9 * 16)
                                .mapToObj(row -> 300 * (row / 9) + ",vm" + row % 9 + "," + (row > 70 ? 90 : 10) + "\n")
                                .collect(Collectors.joining()));
        List<String> replay = Program.words(
                "replay",
                folder.resolve("t.csv"),
                "--servers",
                folder.resolve("servers.csv"),
                "--apps",
                folder.resolve("apps.csv"),
                "--no-compare");
        Call.lowtide(replay, "--engine", "direct", "--out", folder.resolve("direct"))
                .endsWith(0);
        assertThat(Call.lowtide(
                                replay,
                                "--out",
                                folder.resolve("kafka"),
                                "--bootstrap-server",
                                broker().clientSettings().get("bootstrap.servers"),
                                "--schema-registry",
                                broker().clientSettings().get("schema.registry.url"))
                        .endsWith(0)
                        .out())
                .contains("small to large");
        assertThat(folder.resolve("kafka/decisions.jsonl"))
                .hasSameBinaryContentAs(folder.resolve("direct/decisions.jsonl"))
                .content()
                .contains("HANDOVER");
    }

    @Test
    void aRecordingGivesTheSameDecisionsAgainAndItsDemandCanBeReplayed(@TempDir Path folder) throws IOException {
        Connection connection = ownTopics();
        List<String> live;
        try (LeaderService leader =
                new LeaderService(connection, 2, TopicReplication.DEFAULT, Map.of("commit.interval.ms", 10))) {
            leader.awaitRunning();
            live = decisions(day(20, PolicyName.ADAPTIVE), new KafkaEngine(connection, "replay-a"), interval -> {});
        }
        Path file = folder.resolve("a.avro");
        Call.lowtide(
                        "record",
                        "--out",
                        file,
                        "--cluster",
                        "replay-a",
                        "--topic-prefix",
                        connection.topics().prefix(),
                        "--bootstrap-server",
                        connection.clientSettings().get("bootstrap.servers"),
                        "--schema-registry",
                        connection.clientSettings().get("schema.registry.url"))
                .endsWith(0);
        Call.lowtide("replay", file, "--out", folder.resolve("again")).endsWith(0);
        assertThat(Files.readAllLines(folder.resolve("again/decisions.jsonl"))).isEqualTo(live);
        assertThat(Call.lowtide(
                                "replay",
                                file,
                                "--policy",
                                "paper",
                                "--engine",
                                "direct",
                                "--out",
                                folder.resolve("other"))
                        .endsWith(0)
                        .out())
                .contains("with the paper policy", "as it really ran");
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), (int) Files.size(file) - 30));
        assertThat(Call.lowtide("replay", file, "--out", folder.resolve("again"))
                        .endsWith(2)
                        .err())
                .contains("cut short");
    }

    @Test
    void badOversizedAndMisplacedRecordsOfOneClusterDoNotStopAnother() throws Exception {
        Connection connection = ownTopics();
        String events = connection.topics().events();
        try (LeaderService leader = new LeaderService(connection, 2, TopicReplication.DEFAULT, Map.of());
                Admin admin = connection.admin();
                KafkaProducer<String, byte[]> raw = connection.producer(
                        new ByteArraySerializer(), Map.of("max.request.size", 4 << 20, "compression.type", "gzip"));
                TopicReader letters = TopicReader.fromEnd(
                        connection, List.of(connection.topics().deadLetters()), "bad")) {
            ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, events);
            assertThat(admin.describeConfigs(List.of(topic))
                            .all()
                            .get()
                            .get(topic)
                            .get("message.timestamp.type")
                            .value())
                    .isEqualTo("LogAppendTime");
            byte[] tick = connection.serializer().serialize(events, new ClusterEvent("bad", 0L, new Tick(true)));
            int other = 1 - Connection.partitionOf("bad", 2);
            for (byte[] value : List.of(new byte[3 << 20], "junk".getBytes(UTF_8), tick)) {
                raw.send(new ProducerRecord<>(events, other, "bad", value)).get();
            }
            String neighbour = IntStream.range(0, 9)
                    .mapToObj(number -> "replay-" + number)
                    .filter(id -> Connection.partitionOf(id, 2) == other)
                    .findFirst()
                    .orElseThrow();
            assertThat(decisions(day(3, PolicyName.ADAPTIVE), new KafkaEngine(connection, neighbour), interval -> {}))
                    .isNotEmpty();
            List<Object> seen = new ArrayList<>();
            await().atMost(Program.PATIENCE)
                    .pollInSameThread()
                    .until(() -> seen.addAll(letters.poll(Duration.ofMillis(100))) && seen.size() == 3);
            assertThat(seen.toString()).contains("the limit is 1 MiB", "wire format", "belong on partition");
            assertThat(leader.alive()).isTrue();
        }
    }
}
