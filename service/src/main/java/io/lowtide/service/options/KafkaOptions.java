package io.lowtide.service.options;

import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Secrets;
import io.lowtide.serde.RegistryClient;
import io.lowtide.service.embedded.Loopback;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where Kafka and the registry are. */
public final class KafkaOptions {
    static final int LAST_IN_HELP = 1;

    @Option(
            names = "--bootstrap-server",
            order = LAST_IN_HELP,
            paramLabel = "HOST:PORT",
            description =
                    "Kafka. Default: that of 'lowtide up', or an embedded one for a command that can stand alone.")
    private @Nullable String bootstrapServer;

    @Option(
            names = "--schema-registry",
            order = LAST_IN_HELP,
            paramLabel = "URL",
            description = "The schema registry, with the same default.")
    private @Nullable String registryUrl;

    @Option(
            names = "--client-config",
            order = LAST_IN_HELP,
            paramLabel = "FILE",
            description =
                    "A properties file with the settings for SASL, TLS, the registry, Prometheus, Proxmox and BMCs.")
    private @Nullable Path clientConfig;

    @Option(
            names = "--topic-prefix",
            order = LAST_IN_HELP,
            paramLabel = "NAME",
            description = "The first part of the topics' names. Default: lowtide.")
    private @Nullable String prefix;

    @Option(
            names = "--config",
            order = LAST_IN_HELP,
            paramLabel = "YAML",
            description = "Takes these, and the cluster, from a lowtide.yaml.")
    public @Nullable Path config;

    /** The secrets that Lowtide hands to a library, and so must itself fetch from their file or variable. */
    private static final Pattern SECRET_REFERENCE =
            Pattern.compile("((?:ssl|sasl|basic|bearer|schema|prometheus|metrics)\\..*)\\.(?:file|env)");

    private Map<String, String> inServiceFile = Map.of();
    private int kafkaPort = EmbeddedOptions.KAFKA_PORT;
    private int registryPort = EmbeddedOptions.REGISTRY_PORT;

    /** Takes a lowtide.yaml's client settings, and the ports of its embedded Kafka. */
    void fromServiceFile(Map<String, String> client, int ownKafkaPort, int ownRegistryPort) {
        inServiceFile = client;
        kafkaPort = ownKafkaPort;
        registryPort = ownRegistryPort;
    }

    Map<String, String> inServiceFile() {
        return inServiceFile;
    }

    Optional<ServiceFile> serviceFile() {
        return Optional.ofNullable(config).map(ServiceFile::read);
    }

    /** The options in the file of --config, or else these. */
    private KafkaOptions base() {
        return serviceFile().map(service -> service.agent.cluster.kafka).orElse(this);
    }

    public Topics topics() {
        return prefix != null ? new Topics(prefix) : config == null ? Topics.DEFAULT : base().topics();
    }

    public Optional<Path> clientConfig() {
        return Optional.ofNullable(clientConfig);
    }

    /** The settings in the file of --client-config, as they are written. */
    public Map<String, String> inClientConfig() {
        return ClientConfigFile.read(clientConfig);
    }

    /** The client settings as they are written, with no secret fetched from its file or variable. */
    public Map<String, String> writtenSettings() {
        Map<String, String> settings = inClientConfig();
        settings.putAll(inServiceFile);
        return settings;
    }

    /** The settings from the file, with the options on top. */
    public Map<String, String> settings() {
        Map<String, String> settings = new HashMap<>(config == null ? Map.of() : base().settings());
        settings.putAll(writtenSettings());
        for (String name : List.copyOf(settings.keySet())) {
            Matcher reference = SECRET_REFERENCE.matcher(name);
            if (reference.matches() && Secrets.isSecret(reference.group(1))) {
                settings.put(reference.group(1), Secrets.get(settings, reference.group(1)));
            }
        }
        if (bootstrapServer != null) {
            settings.put("bootstrap.servers", bootstrapServer);
        }
        if (registryUrl != null) {
            settings.put(RegistryClient.URL_SETTING, registryUrl);
        }
        return settings;
    }

    /** The same, with the addresses of the embedded Kafka and registry where no others are given. */
    public Map<String, String> settingsWithAddresses() {
        Map<String, String> settings = settings();
        settings.putIfAbsent("bootstrap.servers", Loopback.HOST + ":" + base().kafkaPort);
        settings.putIfAbsent(RegistryClient.URL_SETTING, "http://" + Loopback.HOST + ":" + base().registryPort);
        return settings;
    }

    /** Fails unless both answer, and within seconds where nothing listens. */
    public Connection connect() {
        return connect(Connection.PATIENCE);
    }

    /** Like {@link #connect()}, with the time to wait for a Kafka that accepts connections but does not answer. */
    public Connection connect(Duration patience) {
        boolean defaulted = !settings().containsKey("bootstrap.servers");
        try {
            return new Connection(settingsWithAddresses(), topics()).check(patience);
        } catch (UnreachableException e) {
            throw defaulted
                    ? new UnreachableException(e.getMessage()
                            + "; start 'lowtide run' or 'lowtide up', or give --bootstrap-server and --schema-registry")
                    : e;
        }
    }

    /** Whether the user has named a Kafka or a registry. */
    public boolean given() {
        return settings().containsKey("bootstrap.servers") || settings().containsKey(RegistryClient.URL_SETTING);
    }
}
