package io.lowtide.cli;

import io.lowtide.cli.embedded.EmbeddedKafka;
import io.lowtide.cli.embedded.Loopback;
import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.ReplayLeader;
import io.lowtide.serde.RegistryClient;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where Kafka and the registry are. */
final class KafkaOptions {
    @Option(
            names = "--bootstrap-server",
            paramLabel = "HOST:PORT",
            description =
                    "Kafka. Default: that of 'lowtide up', or an embedded one for a command that can stand alone.")
    private @Nullable String bootstrapServer;

    @Option(
            names = "--schema-registry",
            paramLabel = "URL",
            description = "The schema registry, with the same default.")
    private @Nullable String registryUrl;

    @Option(
            names = "--client-config",
            paramLabel = "FILE",
            description = "A properties file with the settings for SASL, TLS, the registry, Prometheus and IPMI.")
    private @Nullable Path clientConfig;

    @Option(
            names = "--topic-prefix",
            paramLabel = "NAME",
            description = "The first part of the topics' names. Default: lowtide.")
    private String prefix = Topics.DEFAULT.prefix();

    /** The settings from the file, with the options on top. */
    Map<String, String> settings() {
        Map<String, String> settings = new HashMap<>();
        if (clientConfig != null) {
            Properties file = new Properties();
            try {
                file.load(new StringReader(Source.of(clientConfig).wholeText(1 << 20)));
            } catch (IOException | IllegalArgumentException e) {
                throw new InputException(
                        clientConfig.toString(), "a backslash starts a malformed escape; write a plain one as two");
            }
            file.stringPropertyNames().forEach(name -> settings.put(name, file.getProperty(name)));
        }
        if (bootstrapServer != null) {
            settings.put("bootstrap.servers", bootstrapServer);
        }
        if (registryUrl != null) {
            settings.put(RegistryClient.URL_SETTING, registryUrl);
        }
        return settings;
    }

    /** Fails within seconds unless both answer. */
    Connection connect() {
        Map<String, String> settings = settings();
        boolean defaulted =
                settings.putIfAbsent("bootstrap.servers", Loopback.HOST + ":" + UpCommand.KAFKA_PORT) == null;
        settings.putIfAbsent(RegistryClient.URL_SETTING, "http://" + Loopback.HOST + ":" + UpCommand.REGISTRY_PORT);
        try {
            return new Connection(settings, new Topics(prefix)).check();
        } catch (UnreachableException e) {
            throw defaulted
                    ? new UnreachableException(
                            e.getMessage() + "; start 'lowtide up', or give --bootstrap-server and --schema-registry")
                    : e;
        }
    }

    /** Whether the user has named a Kafka or a registry. */
    boolean given() {
        return settings().containsKey("bootstrap.servers") || settings().containsKey(RegistryClient.URL_SETTING);
    }

    /** Engines for replays. Without a Kafka of the user's, an embedded one is started. */
    Engines engines(EngineName engine, Terminal terminal, OpenResources resources) throws IOException {
        if (engine == EngineName.DIRECT) {
            return Engines.DIRECT;
        }
        if (given()) {
            return resources.add(new ReplayLeader(connect(), true));
        }
        terminal.say("Starting an embedded Kafka broker and registry.");
        EmbeddedKafka stack = resources.add(EmbeddedKafka.temporary());
        Map<String, String> settings = settings();
        // The file may choose the serde, but its credentials are not for this broker.
        settings.keySet().retainAll(Set.of("value.serializer", "value.deserializer"));
        settings.putAll(
                Map.of("bootstrap.servers", stack.bootstrapServer(), RegistryClient.URL_SETTING, stack.registryUrl()));
        return resources.add(new ReplayLeader(new Connection(settings, Topics.DEFAULT), false));
    }

    enum EngineName {
        KAFKA,
        DIRECT
    }
}
