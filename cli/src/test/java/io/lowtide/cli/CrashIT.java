package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lowtide.avro.PolicyName;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.KafkaEngine;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes are killed in the middle of a replay. The pauses are printed, not judged. */
@Tag("interop")
@Order(4)
class CrashIT {
    @TempDir
    Path folder;

    private final List<Program> programs = new ArrayList<>();
    private int kafkaPort;
    private int registryPort;

    private Program stack() {
        programs.add(KafkaProcess.start(folder, kafkaPort, registryPort));
        return programs.get(programs.size() - 1).awaitText("serving");
    }

    /** The leader that holds the partition now, by the client id that it was given. */
    private Program active(Connection connection) {
        String group = LeaderService.applicationId(connection.topics());
        try (Admin admin = connection.admin()) {
            return programs.get(await().atMost(Program.PATIENCE)
                    .until(
                            () -> admin.describeConsumerGroups(List.of(group)).all().get().get(group).members().stream()
                                    .filter(member -> !member.assignment()
                                            .topicPartitions()
                                            .isEmpty())
                                    .map(member ->
                                            Integer.valueOf(member.clientId().split("-")[1]))
                                    .findFirst(),
                            Optional::isPresent)
                    .orElseThrow());
        }
    }

    private Program leader() {
        Path config = folder.resolve(programs.size() + ".properties");
        try {
            Files.writeString(config, "client.id=leader-" + programs.size());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        programs.add(Jar.lowtide(
                folder,
                "leader",
                "--client-config",
                config,
                "--status-port",
                0,
                "--partitions",
                1,
                "--bootstrap-server",
                "127.0.0.1:" + kafkaPort,
                "--schema-registry",
                "http://127.0.0.1:" + registryPort));
        return programs.get(programs.size() - 1);
    }

    @AfterEach
    void killAll() {
        programs.forEach(Program::kill);
    }

    @Test
    void committedDecisionsAreThoseOfAnUndisturbedRun() throws Exception {
        kafkaPort = Ports.free();
        registryPort = Ports.free();
        Program stack = stack();
        leader().awaitText("ready");
        Connection connection = Connection.to("127.0.0.1:" + kafkaPort, "http://127.0.0.1:" + registryPort);
        Scenario scenario = PipelineSuite.day(40, PolicyName.PAPER);
        Random random = new Random(Long.getLong("seed", 1));
        Map<Integer, String> faults = Map.of(
                random.nextInt(6),
                "restart",
                9 + random.nextInt(5),
                "standby",
                18 + random.nextInt(5),
                "broker",
                28 + random.nextInt(5),
                "restart");
        long[] longestMs = new long[41];
        long[] lastNanos = {System.nanoTime()};
        List<CompletableFuture<Void>> blows = new ArrayList<>();
        List<String> seen =
                PipelineSuite.decisions(scenario, new KafkaEngine(connection, Engine.CLUSTER_ID), interval -> {
                    longestMs[interval] = (System.nanoTime() - lastNanos[0]) / 1_000_000;
                    String fault = faults.get(interval);
                    if (fault != null) {
                        blows.forEach(CompletableFuture::join);
                        if (fault.equals("standby")) {
                            leader().awaitText("ready");
                        }
                        Program victim = fault.equals("broker") ? stack : active(connection);
                        // The process dies while the next interval is being worked on.
                        blows.add(CompletableFuture.runAsync(
                                () -> {
                                    victim.kill();
                                    if (fault.equals("broker")) {
                                        stack();
                                    } else if (fault.equals("restart")) {
                                        leader();
                                    }
                                },
                                CompletableFuture.delayedExecutor(random.nextInt(150), TimeUnit.MILLISECONDS)));
                    }
                    lastNanos[0] = System.nanoTime();
                });
        blows.forEach(CompletableFuture::join);
        new TreeMap<>(faults)
                .forEach((interval, fault) -> System.out.println("Pause after a kill (" + fault + "): "
                        + Arrays.stream(longestMs, interval + 1, interval + 4)
                                .max()
                                .orElseThrow() + " ms"));
        List<String> undisturbed = PipelineSuite.decisions(scenario, new DirectEngine(), interval -> {});
        assertThat(seen).isEqualTo(undisturbed);
        List<String> committed = new ArrayList<>();
        try (TopicReader reader = new TopicReader(
                connection,
                Stream.concat(
                                connection.topics().decisions().stream(),
                                Stream.of(connection.topics().deadLetters()))
                        .toList(),
                null,
                Instant.EPOCH)) {
            reader.readStored(value -> committed.add(JsonWriter.line(value)));
        }
        assertThat(committed).containsExactlyInAnyOrderElementsOf(undisturbed);
    }
}
