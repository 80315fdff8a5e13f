package io.lowtide.cli;

import io.lowtide.testing.Ports;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** Three Kafka nodes on loopback, each a process that is broker and controller, with Kafka's default settings. */
final class KafkaCluster implements AutoCloseable {
    private static final int NODES = 3;

    private final Path folder;
    private final String clusterId = Uuid.randomUuid().toString();
    private final List<String> clients = new ArrayList<>();
    private final List<String> controllers = new ArrayList<>();
    private final Map<Integer, Program> nodes = new HashMap<>();

    KafkaCluster(Path folder) throws IOException {
        this.folder = Files.createDirectories(folder);
        for (int id = 0; id < NODES; id++) {
            clients.add("127.0.0.1:" + Ports.free());
            controllers.add("127.0.0.1:" + Ports.free());
        }
        IntStream.range(0, NODES).forEach(this::start);
    }

    /** One node. Its arguments are the cluster's id, its own, its listeners and the voters. */
    public static void main(String[] args) throws Exception {

        String logs = Path.of("node-" + args[1]).toAbsolutePath().toString();
        new Formatter()
                .setClusterId(args[0])
                .setNodeId(Integer.parseInt(args[1]))
                .addDirectory(logs)
                .setMetadataLogDirectory(logs)
                .setControllerListenerName("CONTROLLER")
                .setReleaseVersion(MetadataVersion.latestProduction())
                .setIgnoreFormatted(true)
                .run();
        Map<String, String> settings = Map.of(
                "log.dirs",
                logs,
                "node.id",
                args[1],
                "process.roles",
                "broker,controller",
                "listeners",
                args[2],
                "controller.listener.names",
                "CONTROLLER",
                "controller.quorum.voters",
                args[3]);
        KafkaRaftServer node = new KafkaRaftServer(new KafkaConfig(settings, false), Time.SYSTEM);
        node.startup();
        System.out.println("serving");
        node.awaitShutdown();
    }

    void start(int id) {
        nodes.put(
                id,
                new Program(
                        folder,
                        Jar.helperCommand(
                                folder,
                                KafkaCluster.class,
                                clusterId,
                                id,
                                "PLAINTEXT://" + clients.get(id) + ",CONTROLLER://" + controllers.get(id),
                                IntStream.range(0, NODES)
                                        .mapToObj(voter -> voter + "@" + controllers.get(voter))
                                        .collect(Collectors.joining(",")))));
    }

    /** Waits until all nodes serve. */
    String bootstrapServers() {
        nodes.values().forEach(node -> node.awaitText("serving"));
        return String.join(",", clients);
    }

    void kill(int id) {
        nodes.get(id).kill();
    }

    @Override
    public void close() {
        nodes.values().forEach(Program::kill);
    }
}
