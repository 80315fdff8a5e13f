package io.lowtide.cli.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.event.Resources;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** One Kafka node that is both broker and controller. */
public final class Broker implements AutoCloseable {
    /** Fixed, so that a folder whose formatting was cut short can be formatted again. */
    private static final String CLUSTER_ID = "bG93dGlkZS1lbWJlZGRlZA";

    private final KafkaRaftServer server;
    private final int port;

    /** Port 0 picks a free one. The overrides are broker settings. */
    public Broker(Path folder, int wantedPort, Map<String, String> overrides) throws IOException {
        int controllerPort;
        try (ServerSocket client = Loopback.reserve(wantedPort);
                ServerSocket controller = Loopback.reserve(0)) {
            port = client.getLocalPort();
            controllerPort = controller.getLocalPort();
        }
        String logs = folder.toAbsolutePath().toString();
        if (logs.contains(",")) {
            throw new IOException("Kafka cannot use a path with a comma in it");
        }
        Map<String, String> settings = settings(logs, port, controllerPort);
        settings.putAll(overrides);
        try {
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                    .setNodeId(1)
                    .setClusterId(CLUSTER_ID)
                    .addDirectory(logs)
                    .setMetadataLogDirectory(logs)
                    .setControllerListenerName("CONTROLLER")
                    .setReleaseVersion(MetadataVersion.latestProduction())
                    .setIgnoreFormatted(true)
                    .run();
        } catch (Exception e) {
            throw new IOException("Kafka cannot use it: " + e.getMessage(), e);
        }
        server = new KafkaRaftServer(new KafkaConfig(settings, false), Time.SYSTEM);
        server.startup();
    }

    private static Map<String, String> settings(String logs, int port, int controllerPort) {
        Map<String, String> settings = new HashMap<>();
        Properties fixed = new Properties();
        try {
            fixed.load(new StringReader(Resources.text("/io/lowtide/cli/embedded/broker.properties")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        fixed.forEach((name, value) -> settings.put(name.toString(), value.toString()));
        settings.put("log.dirs", logs);
        settings.put(
                "listeners",
                "CLIENT://" + Loopback.HOST + ":" + port + ",CONTROLLER://" + Loopback.HOST + ":" + controllerPort);
        settings.put("controller.quorum.voters", "1@" + Loopback.HOST + ":" + controllerPort);
        return settings;
    }

    public String address() {
        return Loopback.HOST + ":" + port;
    }

    @Override
    public void close() {
        server.shutdown();
        server.awaitShutdown();
    }
}
