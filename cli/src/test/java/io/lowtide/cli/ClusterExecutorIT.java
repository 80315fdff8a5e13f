package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AgentLease;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Tick;
import io.lowtide.client.ClusterExecutor;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.state.Action;
import io.lowtide.service.embedded.EmbeddedKafka;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;

/** The executors of the Java client and of the Python example, under a leader that is played by hand. */
@ResourceLock("executors' Kafka")
class ClusterExecutorIT {
    private static final String PYTHON = """
            import sys
            sys.path.append(sys.argv[1])
            from executor import Executor
            executor = Executor(*sys.argv[2:6])
            while decision := executor.next(0):
                print(decision["sequence"])
            executor.close()
            """;

    private static EmbeddedKafka kafka;
    private static Producer<String, SpecificRecord> leader;

    @TempDir
    Path folder;

    private String clusterId;

    /** Opens an executor, takes all that it gives, and ends it without reporting an outcome. */
    private interface Run {
        List<Long> take() throws IOException;
    }

    @BeforeAll
    static void start() throws IOException {
        kafka = EmbeddedKafka.temporary();
        TopicSetup.ensure(kafka.connection(), 1, TopicReplication.DEFAULT);
        leader = kafka.connection().producer(kafka.connection().serializer(), Map.of());
        kafka.connection().serializer().serialize(Topics.DEFAULT.events(), new ClusterEvent("", 0L, new Tick(false)));
    }

    @AfterAll
    static void stop() throws IOException {
        leader.close();
        kafka.close();
    }

    private void decide(long sequence, DecisionKind kind, long timeMs, long lastsMs) {
        Decision decision = Action.blankDecision(kind, ReasonCode.RELIEF, "");
        decision.setId("d" + sequence);
        decision.setSequence(sequence);
        decision.setTimeMs(timeMs);
        decision.setExpiresMs(timeMs + lastsMs);
        leader.send(new ProducerRecord<>(Topics.DEFAULT.of(kind), clusterId, decision));
        leader.flush();
    }

    /** A status is current within 30 s either way, so one that is ahead lasts a slow test out. */
    private void status(long aheadMs, AgentLease lease, Long... startable) {
        ClusterStatus status = new Leader(clusterId)
                .handle(new ClusterEvent(clusterId, System.currentTimeMillis() + aheadMs, new Tick(false)))
                .status();
        status.setStartable(List.of(startable));
        status.setLease(lease);
        leader.send(new ProducerRecord<>(Topics.DEFAULT.status(), clusterId, status));
        leader.flush();
    }

    private List<String> outcomes() {
        List<String> outcomes = new ArrayList<>();
        try (TopicReader reader =
                new TopicReader(kafka.connection(), List.of(Topics.DEFAULT.events()), clusterId, Instant.EPOCH)) {
            reader.readStored(event -> {
                ActionOutcome outcome = (ActionOutcome) ((ClusterEvent) event).getBody();
                outcomes.add(outcome.getDecisionId() + " " + outcome.getKind() + " "
                        + Boolean.TRUE.equals(outcome.getMayStillRun()));
            });
        }
        return outcomes;
    }

    private void keepsTheRules(Run run) throws IOException {
        long nowMs = System.currentTimeMillis();
        decide(1, DecisionKind.WAKE, nowMs - 2000, 1000);
        decide(2, DecisionKind.SLEEP, nowMs, 900_000);
        decide(3, DecisionKind.MIGRATE, nowMs, 900_000);
        decide(3, DecisionKind.MIGRATE, nowMs, 900_000);
        decide(4, DecisionKind.ESCALATE, nowMs, 900_000);
        status(-60_000, null, 2L, 3L);
        assertThat(run.take()).as("by an old status").isEmpty();

        status(25_000, null, 1L, 3L, 4L);
        assertThat(run.take()).containsExactly(3L);
        assertThat(outcomes()).isEmpty();

        status(25_000, null, 2L, 3L);
        assertThat(run.take()).containsExactly(2L);
        assertThat(outcomes()).containsExactly("d3 FAILED true");

        decide(5, DecisionKind.WAKE, nowMs, 900_000);
        status(25_000, new AgentLease("agent", 0L, 0L, 0L), 5L);
        assertThat(run.take()).as("beside an agent").isEmpty();
        status(25_000, null, 5L);
        assertThat(run.take()).as("what that agent may have started").isEmpty();
        assertThat(outcomes()).containsExactly("d3 FAILED true", "d2 FAILED true");
    }

    @Test
    void inJava() throws IOException {
        clusterId = "java";
        keepsTheRules(() -> {
            List<Long> taken = new ArrayList<>();
            try (ClusterExecutor executor =
                    new ClusterExecutor(kafka.connection(), clusterId, folder.resolve("journal"))) {
                for (int turn = 0; turn < 3; turn++) {
                    executor.next(Duration.ZERO).ifPresent(decision -> taken.add(decision.getSequence()));
                }
            }
            return taken;
        });
    }

    @Test
    @Tag("interop")
    void inPython() throws IOException {
        clusterId = "python";
        keepsTheRules(() -> new Program(
                        folder,
                        Program.words(
                                "/usr/bin/python3",
                                "-B",
                                "-c",
                                PYTHON,
                                Program.ROOT.resolve("examples/clients"),
                                kafka.bootstrapServer(),
                                kafka.registryUrl(),
                                clusterId,
                                "journal"))
                .endsWith(0)
                .out()
                .lines()
                .map(Long::valueOf)
                .toList());
    }

    @Test
    void oneThatExpiresWhileItWaitsIsRefusedAndAJournalIsNeitherSharedNorMistaken() throws IOException {
        clusterId = "expiry";
        try (ClusterExecutor executor = new ClusterExecutor(kafka.connection(), clusterId, folder.resolve("journal"))) {
            decide(1, DecisionKind.WAKE, System.currentTimeMillis(), 1000);
            status(25_000, null, 1L);

            assertThat(executor.next(Duration.ZERO)).isEmpty();
            assertThat(outcomes()).containsExactly("d1 REFUSED false");
            assertThatThrownBy(() -> new ClusterExecutor(kafka.connection(), clusterId, folder.resolve("journal")))
                    .hasMessageContaining("another executor");
        }
        Path notes = Files.writeString(folder.resolve("notes"), "my notes");
        assertThatThrownBy(() -> new ClusterExecutor(kafka.connection(), clusterId, notes))
                .hasMessageEndingWith("is not an executor's journal");
        assertThat(notes).hasContent("my notes");
    }
}
