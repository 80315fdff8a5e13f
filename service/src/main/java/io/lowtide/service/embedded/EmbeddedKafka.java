package io.lowtide.service.embedded;

import io.lowtide.agent.DurableFiles;
import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;

/** A broker and a registry on one data folder, which no other process may use meanwhile. */
public final class EmbeddedKafka implements AutoCloseable {
    /**
     * Kafka counts on replicas to survive a power cut, and one node has none. With this, each append is on disk before a
     * producer or a consumer hears of it. As the broker's default it covers Kafka's own topics, and those that exist.
     */
    private static final Map<String, String> FSYNC = Map.of("log.flush.interval.messages", "1");

    /**
     * A leader's short timeouts let a standby take over soon. One in Kafka's own process has no standby, and on a machine
     * that is short of CPU it would lose its work to them again and again.
     */
    private static final Map<String, String> PATIENT = Map.of(
            ProducerConfig.TRANSACTION_TIMEOUT_CONFIG, "60000", ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, "60000");

    private final Path folder;
    private final boolean temporary;
    private final FileChannel lock;
    private final Registry registry;
    private final Broker broker;

    private EmbeddedKafka(
            Path folder, boolean temporary, int brokerPort, int registryPort, Map<String, String> overrides)
            throws IOException {
        this.folder = folder;
        this.temporary = temporary;
        lock = DurableFiles.lock(folder);
        Registry started = null;
        try {
            started = new Registry(folder.resolve("schemas.jsonl"), registryPort);
            broker = new Broker(folder.resolve("kafka"), brokerPort, overrides);
        } catch (IOException | RuntimeException e) {
            if (started != null) {
                started.close();
            }
            lock.close();
            throw e;
        }
        registry = started;
    }

    /** Starts on a folder whose data survives a power cut. Port 0 picks a free one. The overrides are broker settings. */
    public static EmbeddedKafka on(Path folder, int brokerPort, int registryPort, Map<String, String> overrides)
            throws IOException {
        Map<String, String> settings = new HashMap<>(FSYNC);
        settings.putAll(overrides);
        boolean usedBefore = Files.exists(folder.resolve("kafka"));
        EmbeddedKafka stack = new EmbeddedKafka(folder, false, brokerPort, registryPort, settings);
        if (usedBefore) {
            EarlierClients.dismiss(stack.connection());
        }
        return stack;
    }

    /** Starts on free ports, in a temporary folder that closing removes. */
    public static EmbeddedKafka temporary() throws IOException {
        return new EmbeddedKafka(Files.createTempDirectory("lowtide"), true, 0, 0, Map.of());
    }

    public String bootstrapServer() {
        return broker.address();
    }

    public String registryUrl() {
        return registry.url();
    }

    public Connection connection() {
        Map<String, Object> settings =
                Connection.to(bootstrapServer(), registryUrl()).clientSettings();
        settings.putAll(PATIENT);
        return new Connection(settings, Topics.DEFAULT);
    }

    @Override
    public void close() throws IOException {
        broker.close();
        registry.close();
        lock.close();
        if (temporary) {
            org.apache.kafka.common.utils.Utils.delete(folder.toFile());
        }
    }
}
