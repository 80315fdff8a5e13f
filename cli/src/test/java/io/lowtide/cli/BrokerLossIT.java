package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.lowtide.avro.PolicyName;
import io.lowtide.client.Connection;
import io.lowtide.client.ReplicationCheck;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.KafkaEngine;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.service.embedded.Registry;
import io.lowtide.testing.HttpCalls;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** One of three real brokers with Kafka's defaults is killed. The pause is printed, not judged. */
@Tag("interop")
@Order(4)
@ResourceLock("three brokers") // Its tests take turns, since each needs much CPU.
class BrokerLossIT {
    private static final String MIN_INSYNC = "min.insync.replicas";

    @TempDir
    Path folder;

    private final List<Program> leaders = new ArrayList<>();
    private KafkaCluster kafka;
    private Registry registry;
    private Connection connection;
    private Admin admin;
    private List<String> access;

    @BeforeEach
    void start() throws IOException {
        kafka = new KafkaCluster(folder.resolve("kafka"));
        registry = new Registry(folder.resolve("schemas"), 0);
        connection = Connection.to(kafka.bootstrapServers(), registry.url());
        access = List.of("--bootstrap-server", kafka.bootstrapServers(), "--schema-registry", registry.url());
        admin = connection.admin();
        await().atMost(Program.PATIENCE).until(() -> brokersUp() == 3);
    }

    @AfterEach
    void stop() {
        leaders.forEach(Program::kill);
        kafka.close();
        registry.close();
        admin.close();
    }

    private Program leader() {
        leaders.add(Jar.lowtide(folder, "leader", access, "--status-port", 0, "--partitions", 1));
        return leaders.get(leaders.size() - 1).awaitText("Lowtide is ready");
    }

    private int brokersUp() throws Exception {
        return admin.describeCluster().nodes().get().size();
    }

    private TopicPartitionInfo partitionOf(String topic) throws Exception {
        return admin.describeTopics(List.of(topic))
                .allTopicNames()
                .get()
                .get(topic)
                .partitions()
                .get(0);
    }

    private void assertReplication(String topic, int replicas, int minInsync) {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        // A broker may not have heard of a new topic yet.
        await().atMost(Program.PATIENCE)
                .pollDelay(0, TimeUnit.SECONDS)
                .ignoreExceptions()
                .untilAsserted(() -> {
                    assertThat(partitionOf(topic).replicas()).as(topic).hasSize(replicas);
                    assertThat(admin.describeConfigs(List.of(resource))
                                    .all()
                                    .get()
                                    .get(resource)
                                    .get(MIN_INSYNC)
                                    .value())
                            .as(topic)
                            .isEqualTo(Integer.toString(minInsync));
                });
    }

    private String createTopics(String prefix, TopicReplication replication) {
        Topics topics = new Topics(prefix);
        TopicSetup.ensure(connection.with(topics), 1, replication);
        return topics.events();
    }

    @Test
    void noDecisionIsLostOrRepeatedAndNewTopicsStillGetThreeReplicas() throws Exception {
        assertThat(leader().err()).doesNotContain("replicas");
        Topics topics = connection.topics();
        topics.withDemand().forEach(topic -> assertReplication(topic, 3, 2));
        assertReplication(LeaderService.changelog(LeaderService.applicationId(topics)), 3, 2);

        int victim = partitionOf(topics.events()).leader().id();
        Scenario scenario = PipelineSuite.day(16, PolicyName.PAPER);
        List<CompletableFuture<Void>> kills = new ArrayList<>();
        List<Long> doneMs = new ArrayList<>();
        List<String> seen =
                PipelineSuite.decisions(scenario, new KafkaEngine(connection, Engine.CLUSTER_ID), interval -> {
                    doneMs.add(System.nanoTime() / 1_000_000);
                    if (interval == 1) {
                        // The broker dies while the next interval is being worked on.
                        kills.add(CompletableFuture.runAsync(
                                () -> kafka.kill(victim),
                                CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS)));
                    } else {
                        kills.forEach(CompletableFuture::join);
                    }
                });
        System.out.println(
                "Pause after the kill of a broker: " + (doneMs.get(4) - doneMs.get(1)) + " ms for three intervals");
        List<String> undisturbed = PipelineSuite.decisions(scenario, new DirectEngine(), interval -> {});
        assertThat(seen).isEqualTo(undisturbed);
        List<String> committed = new ArrayList<>();
        try (TopicReader reader = new TopicReader(connection, topics.decisions(), null, Instant.EPOCH)) {
            reader.readStored(value -> committed.add(JsonWriter.line(value)));
        }
        assertThat(committed).isNotEmpty().containsExactlyInAnyOrderElementsOf(undisturbed);

        await().atMost(Program.PATIENCE).until(() -> brokersUp() == 2);
        assertReplication(createTopics("later", TopicReplication.DEFAULT), 3, 2);
        assertThat(ReplicationCheck.of(connection, topics.all(), TopicReplication.DEFAULT))
                .isEqualTo(new ReplicationCheck(3, List.of()));
        assertReplication(createTopics("chosen", new TopicReplication(2, 2)), 2, 2);
        assertThatThrownBy(() -> createTopics("many", new TopicReplication(4, null)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("--replication-factor 4");
        assertThatThrownBy(() -> createTopics("strict", new TopicReplication(null, 4)))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("--min-insync-replicas is 4");
    }

    /** Only the status topic loses its one replica. The topic of events stays up, so ticks arrive and their commits hang. */
    @Test
    void aTopicWithOneReplicaIsWarnedOfAndItsLossShowsAsAStall() throws Exception {
        int victim = 0;
        admin.createTopics(List.of(new NewTopic(connection.topics().status(), Map.of(0, List.of(victim)))))
                .all()
                .get();
        Program leader = leader();
        String page = leader.out().lines().findFirst().orElseThrow().replaceAll(".* ", "");
        assertThat(leader.err())
                .containsPattern("fewer than 3 replicas.*: lowtide.status\\. .*kafka-reassign-partitions");
        Files.writeString(
                folder.resolve("lowtide.yaml"),
                "local: localhost\nbootstrapServer: %s\nschemaRegistry: %s\nreplicationFactor: 3\nminInsyncReplicas: 2\n"
                        .formatted(access.get(1), access.get(3)));
        assertThat(Jar.lowtide(folder, "doctor").endsWith(0).out())
                .containsPattern("note .*fewer than 3 replicas.*: lowtide.status\\.")
                .containsPattern("note .*fewer than 2 replicas in sync.*: lowtide.status\\.");
        Jar.lowtide(folder, "send", access)
                .type(Files.readString(Program.ROOT.resolve("examples/events.jsonl")))
                .endsWith(0);
        await().atMost(Program.PATIENCE)
                .until(() -> HttpCalls.get(page + "/api/v1/clusters").body().contains("default"));

        kafka.kill(victim);
        leader.awaitText("commits have stalled");
        assertThat(HttpCalls.get(page + "/readyz").body()).contains("commits have stalled");
        kafka.start(victim);
        leader.awaitText("no longer stalled");
        await().atMost(Program.PATIENCE)
                .until(() -> HttpCalls.get(page + "/readyz").statusCode() == 200);

        admin.incrementalAlterConfigs(Map.of(
                        new ConfigResource(ConfigResource.Type.BROKER, ""),
                        List.of(new AlterConfigOp(new ConfigEntry(MIN_INSYNC, "3"), AlterConfigOp.OpType.SET))))
                .all()
                .get();
        assertReplication(createTopics("stricter", TopicReplication.DEFAULT), 3, 3);
    }
}
