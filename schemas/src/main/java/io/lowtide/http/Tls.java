package io.lowtide.http;

import java.net.http.HttpClient;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.security.ssl.DefaultSslEngineFactory;

/** Builds TLS contexts from Kafka's own {@code ssl.*} settings. */
public final class Tls {
    private Tls() {}

    /** An HTTP client that follows the {@code ssl.*} settings found under a prefix. */
    public static HttpClient httpClient(Map<String, ?> settings, String prefix) {
        Map<String, Object> ssl = new HashMap<>();
        settings.forEach((name, value) -> {
            if (name.startsWith(prefix + "ssl.")) {
                ssl.put(name.substring(prefix.length()), value);
            }
        });
        HttpClient.Builder client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(4));
        if (!ssl.isEmpty()) {
            DefaultSslEngineFactory factory = new DefaultSslEngineFactory();
            factory.configure(new ConfigDef().withClientSslSupport().parse(ssl));
            client.sslContext(factory.sslContext());
        }
        return client.build();
    }
}
