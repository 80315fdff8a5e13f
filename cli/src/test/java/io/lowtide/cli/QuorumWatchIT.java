package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.agent.Agent;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.config.Inventory;
import io.lowtide.config.ServerSize;
import io.lowtide.leader.core.Leader;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import io.lowtide.service.embedded.EmbeddedKafka;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

/** A live agent whose own thread is stuck in a call of its platform, under a leader that is played by hand. */
class QuorumWatchIT {
    /** The server b sleeps. Once the agent watches the quorum, that is lost, and a call never returns. */
    private static final class StuckPlatform implements ClusterObserver, GuestControl, PowerControl {
        final Set<String> woken = ConcurrentHashMap.newKeySet();
        final CompletableFuture<Void> released = new CompletableFuture<>();
        volatile boolean watched;
        volatile boolean stuck;

        @Override
        public List<HostReading> read() {
            return List.of(new HostReading("a", 4, 4096, 0.0, List.of(), Listing.VERIFIED, null));
        }

        @Override
        public Set<String> missingForQuorum() {
            watched = true;
            return stuck ? Set.of("b") : Set.of();
        }

        @Override
        public void poll() {
            if (watched) {
                stuck = true;
                released.join();
            }
        }

        @Override
        public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
            woken.add(server);
            return CompletableFuture.completedFuture(CommandResult.success());
        }
    }

    @Test
    void aSleeperIsWokenForALostQuorumAllTheSame() throws IOException {
        StuckPlatform platform = new StuckPlatform();
        Journal journal = Journal.inMemory();
        journal.restore(List.of("{\"key\":\"shutdown of b\"}"));
        try (EmbeddedKafka kafka = EmbeddedKafka.temporary()) {
            Connection connection = kafka.connection();
            TopicSetup.ensure(connection, 1, TopicReplication.DEFAULT);
            Agent agent = new Agent(
                    connection,
                    "c",
                    new Platform(platform, platform, platform),
                    new Inventory(List.of(), List.of(), 1000, Map.of("b", new ServerSize(4, 4096))),
                    journal,
                    AgentOptions.live(Trust.POWER, Duration.ofMinutes(1)),
                    Optional::empty);
            try (Producer<String, SpecificRecord> leader = connection.producer(connection.serializer(), Map.of());
                    TopicReader events =
                            new TopicReader(connection, List.of(Topics.DEFAULT.events()), "c", Instant.EPOCH)) {
                Leader core = new Leader("c");
                await().atMost(Program.PATIENCE).pollInSameThread().until(() -> {
                    events.poll(Duration.ofMillis(100)).forEach(event -> core.handle((ClusterEvent) event));
                    ClusterStatus status = core.handle(
                                    new ClusterEvent("c", System.currentTimeMillis(), new Tick(false)))
                            .status();
                    if (status != null) {
                        leader.send(new ProducerRecord<>(Topics.DEFAULT.status(), "c", status));
                    }
                    return !platform.woken.isEmpty();
                });
                assertThat(platform.woken).containsExactly("b");
            } finally {
                platform.released.complete(null);
                agent.close();
            }
        }
    }
}
