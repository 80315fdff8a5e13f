package io.lowtide.service;

import io.lowtide.agent.Agent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.Commands;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.serde.RegistryUnavailableException;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.embedded.Broker;
import io.lowtide.service.options.AgentSetup;
import io.lowtide.service.options.ClusterOptions;
import io.lowtide.service.options.ConfigOption;
import io.lowtide.service.options.SecretFiles;
import io.lowtide.service.options.ServiceFile;
import io.lowtide.service.storage.DiskGuard;
import io.lowtide.service.storage.FolderGuard;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "run",
        description =
                "Runs everything in one process, as lowtide.yaml says: the agent, the leader, the status page, and Kafka unless the file names yours.",
        footer = "%nExample: lowtide run")
public final class RunCommand extends Subcommand {
    private static final Duration CHECK_EVERY = Duration.ofSeconds(2);

    /** A service waits for seconds where a replay waits for milliseconds, and should idle cheaply. */
    private static final Map<String, Integer> STREAMS_SETTINGS =
            Map.of("poll.ms", 500, "heartbeat.interval.ms", 2000, "buffer.memory", 16 << 20);

    @Mixin
    private ConfigOption config;

    @Override
    protected void run() throws IOException {
        ServiceFile service = config.read();
        ClusterOptions cluster = service.agent.cluster;
        Path data = service.embedded.folder();
        FolderGuard.checkRoot(data, terminal);
        service.agent.checkFolder(data, terminal);
        DiskGuard.requireRoom(data);
        SecretFiles.misplaced(cluster.kafka)
                .forEach(complaint -> terminal.note(config.path() + ": " + complaint + "."));
        SecretFiles.of(config.path(), cluster.kafka).stream()
                .filter(SecretFiles::worldReadable)
                .forEach(file -> terminal.note(
                        file + " holds a secret, and all users can read it. 'lowtide doctor' gives the remedy."));
        AgentSetup.Start agentStart = service.blamed(() -> service.agent.prepare(terminal, resources));
        Connection given = cluster.kafka.given()
                ? cluster.kafka.connect()
                : service.embedded
                        .start(Broker.settingsIn("service.properties"), terminal, resources)
                        .with(cluster.kafka.topics());
        if (!cluster.kafka.given()) {
            service.agent
                    .platform
                    .drivers
                    .metrics
                    .topicOnLowtidesKafka()
                    .ifPresent(topic -> TopicSetup.ensureMetrics(given, topic));
        }
        Map<String, Object> client = new HashMap<>(given.clientSettings());
        // A fetch still returns as soon as there is a record.
        client.putIfAbsent("fetch.max.wait.ms", 4000);
        Connection connection = new Connection(client, given.topics());
        LeaderService leader =
                service.leader.start(connection, cluster.kafka.settings(), STREAMS_SETTINGS, terminal, resources);
        if (service.settings != null) {
            cluster.send(connection, new OperatorCommand(CommandKind.CONFIGURE, null, service.settings));
        }
        pauseIfRequested(service, connection);
        Agent agent = agentStart.on(connection);
        service.leader.health().addLiveness(agent::livenessProblem);
        service.leader.health().addReadiness(agent::readinessProblem);
        while (!leader.awaitEnd(CHECK_EVERY)) {
            DiskGuard.requireRoom(data);
            try {
                pauseIfRequested(service, connection);
            } catch (UnreachableException | RegistryUnavailableException e) {
                LoggerFactory.getLogger(RunCommand.class).debug("The pause is tried again: {}", e.getMessage());
            }
        }
    }

    private void pauseIfRequested(ServiceFile service, Connection connection) throws IOException {
        if (Files.exists(service.pauseRequest())) {
            service.agent.cluster.send(connection, Commands.pauseToWakeAll());
            Files.deleteIfExists(service.pauseRequest());
            terminal.say("The cluster is paused, as 'lowtide wake-all' asked. 'lowtide resume' ends that.");
        }
    }
}
