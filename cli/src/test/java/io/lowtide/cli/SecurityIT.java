package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.service.embedded.Broker;
import io.lowtide.service.embedded.Registry;
import io.lowtide.testing.KeyStores;
import io.lowtide.testing.Program;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Order(5)
class SecurityIT {
    private static final String SECRET = "hunter2hunter2";
    private static final String LOGIN =
            "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"ops\" password=\"%s\"";

    @TempDir
    Path folder;

    @Test
    void aReplayRunsOverSaslAndTlsAndNoSecretIsShown() throws Exception {
        Path keyStore = KeyStores.forLoopback(folder, SECRET);
        Map<String, String> tls =
                Map.of("ssl.truststore.location", keyStore.toString(), "ssl.truststore.password", SECRET);
        Map<String, String> secured = new HashMap<>(tls);
        secured.putAll(Map.of(
                "listener.security.protocol.map",
                "CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT",
                "sasl.enabled.mechanisms",
                "PLAIN",
                "sasl.mechanism.inter.broker.protocol",
                "PLAIN",
                "listener.name.client.plain.sasl.jaas.config",
                LOGIN.formatted(SECRET) + " user_ops=\"" + SECRET + "\";",
                "ssl.keystore.location",
                keyStore.toString(),
                "ssl.keystore.password",
                SECRET));
        try (Broker broker = new Broker(folder.resolve("kafka"), 0, secured);
                Registry registry = new Registry(folder.resolve("schemas"), 0)) {
            for (String password : List.of(SECRET, SECRET + "wrong")) {
                Properties client = new Properties();
                client.putAll(tls);
                client.putAll(Map.of(
                        "bootstrap.servers",
                        broker.address(),
                        "security.protocol",
                        "SASL_SSL",
                        "sasl.mechanism",
                        "PLAIN",
                        "sasl.jaas.config",
                        LOGIN.formatted(password) + ";"));
                try (Writer file = Files.newBufferedWriter(folder.resolve("client.properties"))) {
                    client.store(file, null);
                }
                Program demo = Jar.lowtide(
                                folder,
                                "demo",
                                "--hours",
                                1,
                                "--synthetic-apps",
                                10,
                                "--client-config",
                                "client.properties",
                                "--schema-registry",
                                registry.url().replace("//", "//ops:" + SECRET + "@"))
                        .endsWith(password.equals(SECRET) ? 0 : 1);
                assertThat(demo.out() + demo.err() + Files.readString(folder.resolve("lowtide-demo/report.html")))
                        .doesNotContain(SECRET);
                assertThat(demo.out() + demo.err())
                        .contains(password.equals(SECRET) ? "Saved" : "Authentication failed");
            }
        }
    }
}
