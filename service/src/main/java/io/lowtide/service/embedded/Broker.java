package io.lowtide.service.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.event.ClasspathFiles;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.common.errors.BrokerIdNotRegisteredException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** One Kafka node that is both broker and controller. */
public final class Broker implements AutoCloseable {
    /** Fixed, so that a folder whose formatting was cut short can be formatted again. */
    private static final String CLUSTER_ID = "bG93dGlkZS1lbWJlZGRlZA";

    private static final int NODE_ID = 1;

    private final KafkaRaftServer server;
    private final int port;

    /** Port 0 picks a free one. The overrides are broker settings. */
    public Broker(Path folder, int wantedPort, Map<String, String> overrides) throws IOException {
        String logs = folder.toAbsolutePath().toString();
        if (logs.contains(",")) {
            throw new IOException("Kafka cannot use a path with a comma in it");
        }
        boolean usedBefore = Files.exists(folder.resolve("meta.properties"));
        Map<String, String> settings;
        try (ServerSocket client = Loopback.reserve(wantedPort)) {
            port = client.getLocalPort();
            format(logs);
            if (usedBefore) {
                unregisterPredecessor(logs);
            }
            settings = settings(logs, "broker,controller", "CLIENT://" + address() + ",", freeAddress());
        }
        settings.putAll(overrides);
        server = start(settings);
    }

    private static void format(String logs) throws IOException {
        try {
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                    .setNodeId(NODE_ID)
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
    }

    /**
     * Runs the controller alone, so that the broker leads nothing until it has registered afresh.
     *
     * <p>Otherwise it begins to end open transactions under the registration of its last run. When that expires, Kafka
     * treats their leaderless partitions as deleted and skips them, so the transactions stay open for ever.
     */
    private static void unregisterPredecessor(String logs) throws IOException {
        String address = freeAddress();
        KafkaRaftServer controller = start(settings(logs, "controller", "", address));
        try (Admin admin = Admin.create(Map.of(AdminClientConfig.BOOTSTRAP_CONTROLLERS_CONFIG, address))) {
            admin.unregisterBroker(NODE_ID).all().get();
        } catch (ExecutionException e) {
            // A start that was cut short leaves no registration.
            if (!(e.getCause() instanceof BrokerIdNotRegisteredException)) {
                throw new IOException("Kafka cannot use it: " + e.getMessage(), e);
            }
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        } finally {
            stop(controller);
        }
    }

    private static String freeAddress() throws IOException {
        try (ServerSocket socket = Loopback.reserve(0)) {
            return Loopback.HOST + ":" + socket.getLocalPort();
        }
    }

    private static KafkaRaftServer start(Map<String, String> settings) {
        KafkaRaftServer node = new KafkaRaftServer(new KafkaConfig(settings, false), Time.SYSTEM);
        node.startup();
        return node;
    }

    private static void stop(KafkaRaftServer node) {
        node.shutdown();
        node.awaitShutdown();
    }

    /** The settings in one of the properties files beside this class. */
    public static Map<String, String> settingsIn(String name) {
        Map<String, String> settings = new HashMap<>();
        Properties fixed = new Properties();
        try {
            fixed.load(new StringReader(ClasspathFiles.text("/io/lowtide/service/embedded/" + name)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        fixed.forEach((key, value) -> settings.put(key.toString(), value.toString()));
        return settings;
    }

    private static Map<String, String> settings(String logs, String roles, String otherListeners, String controller) {
        Map<String, String> settings = settingsIn("broker.properties");
        settings.put("log.dirs", logs);
        settings.put("node.id", Integer.toString(NODE_ID));
        settings.put("process.roles", roles);
        settings.put("listeners", otherListeners + "CONTROLLER://" + controller);
        settings.put("controller.quorum.voters", NODE_ID + "@" + controller);
        return settings;
    }

    public String address() {
        return Loopback.HOST + ":" + port;
    }

    @Override
    public void close() {
        stop(server);
    }
}
