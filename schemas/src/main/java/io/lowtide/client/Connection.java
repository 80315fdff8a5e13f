package io.lowtide.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.event.AvroModel;
import io.lowtide.serde.AvroDeserializer;
import io.lowtide.serde.AvroSerializer;
import io.lowtide.serde.RegistryClient;
import io.lowtide.serde.RegistryUnavailableException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Utils;

/** Where Kafka and the registry are, and how to sign in: standard client settings, plus the topics to use. */
public final class Connection {
    private static final String BOOTSTRAP = "bootstrap.servers";

    /** How long {@link #check()} waits for a Kafka that accepts connections. */
    public static final Duration PATIENCE = Duration.ofMinutes(1);

    /** After this long without an answer, the check tests whether anything listens at Kafka's address. */
    private static final int FIRST_WAIT_MS = 4000;

    private final Map<String, Object> settings = new HashMap<>();
    private final Topics topics;

    public Connection(Map<String, ?> settings, Topics topics) {
        this.settings.put("specific.avro.reader", "true");
        this.settings.putAll(settings);
        this.topics = topics;
    }

    public static Connection to(String bootstrapServers, String registryUrl) {
        return new Connection(
                Map.of(BOOTSTRAP, bootstrapServers, RegistryClient.URL_SETTING, registryUrl), Topics.DEFAULT);
    }

    public Connection with(Topics other) {
        return new Connection(settings, other);
    }

    public Topics topics() {
        return topics;
    }

    /** A copy of the settings for a Kafka client, without the choice of serde. */
    public Map<String, Object> clientSettings() {
        Map<String, Object> copy = new HashMap<>(settings);
        copy.keySet()
                .removeAll(List.of("key.serializer", "key.deserializer", "value.serializer", "value.deserializer"));
        return copy;
    }

    /** Lowtide's serializer, or the class named by {@code value.serializer}. */
    @SuppressWarnings("unchecked") // A class chosen by name has no type arguments to check.
    public Serializer<SpecificRecord> serializer() {
        Serializer<SpecificRecord> serializer = instance("value.serializer", AvroSerializer.class, Serializer.class);
        serializer.configure(settings, false);
        return serializer;
    }

    /** Lowtide's deserializer, or the class named by {@code value.deserializer}. */
    @SuppressWarnings("unchecked") // A class chosen by name has no type arguments to check.
    public Deserializer<Object> deserializer() {
        Deserializer<Object> deserializer = instance("value.deserializer", AvroDeserializer.class, Deserializer.class);
        deserializer.configure(settings, false);
        return deserializer;
    }

    private <T> T instance(String setting, Class<?> otherwise, Class<T> type) {
        String name =
                Objects.toString(settings.get(setting), otherwise.getName()).strip();
        try {
            // Loading AvroModel marks the generated classes as trusted, which other serdes need too.
            return Class.forName(name, true, AvroModel.get().getClassLoader())
                    .asSubclass(type)
                    .getConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException | ClassCastException e) {
            throw new ConfigException(
                    setting + " names " + name + ", which is not a " + type.getSimpleName() + " on the class path");
        }
    }

    public Admin admin() {
        return open(() -> Admin.create(clientSettings()));
    }

    public <V> KafkaProducer<String, V> producer(Serializer<V> serializer, Map<String, ?> defaults) {
        Map<String, Object> all = clientSettings();
        defaults.forEach(all::putIfAbsent);
        return open(() -> new KafkaProducer<>(all, new StringSerializer(), serializer));
    }

    /** A consumer of committed records that belongs to no group. */
    public KafkaConsumer<String, byte[]> consumer() {
        Map<String, Object> all = clientSettings();
        all.remove(ConsumerConfig.GROUP_ID_CONFIG);
        all.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        all.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        all.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        all.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
        return open(() -> new KafkaConsumer<>(all, new StringDeserializer(), new ByteArrayDeserializer()));
    }

    private <T> T open(Supplier<T> client) {
        try {
            return client.get();
        } catch (KafkaException e) {
            throw failure(e);
        }
    }

    /**
     * Throws {@link UnreachableException} unless both Kafka and the registry answer. That takes seconds where nothing
     * listens. A Kafka that accepts connections may only be busy, and gets a minute.
     */
    public Connection check() {
        return check(PATIENCE);
    }

    /** Like {@link #check()}, but waits this long for a Kafka that accepts connections. */
    public Connection check(Duration patience) {
        Admin admin = admin();
        try {
            Future<?> answer = admin.describeCluster(new DescribeClusterOptions().timeoutMs((int) patience.toMillis()))
                    .nodes();
            try {
                answer.get(FIRST_WAIT_MS, TimeUnit.MILLISECONDS);
            } catch (TimeoutException e) {
                if (!BootstrapServers.anyListens(settings.get(BOOTSTRAP))) {
                    throw e;
                }
                answer.get(patience.toMillis(), TimeUnit.MILLISECONDS);
            }
            new RegistryClient(settings).ping();
            return this;
        } catch (ExecutionException | TimeoutException e) {
            throw failure(e);
        } catch (RegistryUnavailableException e) {
            throw new UnreachableException(String.valueOf(e.getMessage()));
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        } finally {
            admin.close(Duration.ZERO);
        }
    }

    /** Describes a failure of Kafka by its root cause. */
    public UnreachableException failure(Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        String cause =
                root instanceof TimeoutException || root instanceof org.apache.kafka.common.errors.TimeoutException
                        ? "no answer"
                        : String.valueOf(root.getMessage());
        if (cause.contains("JAAS")) {
            // The parser's message may quote part of the password.
            cause = "sasl.jaas.config is missing or malformed";
        }
        return new UnreachableException("cannot use Kafka at " + settings.get(BOOTSTRAP) + ": " + cause);
    }

    /** The partition of a cluster's events: the one that Kafka's Java producer picks. */
    public static int partitionOf(String clusterId, int partitions) {
        return Utils.toPositive(Utils.murmur2(clusterId.getBytes(UTF_8))) % partitions;
    }
}
