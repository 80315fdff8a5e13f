package io.lowtide.platform.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.lowtide.avro.Tick;
import io.lowtide.serde.RegistryClient;
import io.lowtide.testing.KeyStores;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsSignInTest {
    private static final String SECRET = "hunter2hunter2";

    @TempDir
    Path folder;

    @Test
    void theRegistryAndPrometheusClientsSignInOverTls() throws Exception {
        Path keyStore = KeyStores.forLoopback(folder, SECRET);
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(KeyStore.getInstance(keyStore.toFile(), SECRET.toCharArray()), SECRET.toCharArray());
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        HttpsServer server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(context));
        server.createContext("/base/", exchange -> {
            byte[] body = "{\"id\":7,\"status\":\"success\",\"data\":{\"result\":[12.5,\"12.5\"]}}".getBytes(UTF_8);
            boolean known = List.of("Basic b3BzOnB3", "Bearer tk")
                    .contains(String.valueOf(exchange.getRequestHeaders().getFirst("Authorization")));
            exchange.sendResponseHeaders(known ? 200 : 401, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
        try {
            String url = "https://127.0.0.1:" + server.getAddress().getPort() + "/base";
            Map<String, String> settings = new HashMap<>(Map.of(
                    "schema.registry.url",
                    url,
                    "basic.auth.credentials.source",
                    "USER_INFO",
                    "basic.auth.user.info",
                    "ops:pw",
                    "prometheus.bearer.token",
                    "tk"));
            assertThatThrownBy(() -> new RegistryClient(settings).ping()).hasMessageContaining("certification path");
            Stream.of("schema.registry.", "prometheus.")
                    .forEach(prefix -> settings.putAll(Map.of(
                            prefix + "ssl.truststore.location",
                            keyStore.toString(),
                            prefix + "ssl.truststore.password",
                            SECRET)));
            assertThat(new RegistryClient(settings).idOf("s", Tick.getClassSchema(), true))
                    .isEqualTo(7);
            assertThat(new Prometheus(url, settings).nowMs()).isEqualTo(12_500);
            settings.keySet().removeAll(List.of("prometheus.bearer.token"));
            assertThat(new Prometheus(url.replace("//", "//ops:pw@"), settings).nowMs())
                    .isEqualTo(12_500);
            settings.put("basic.auth.user.info", "ops:" + SECRET);
            assertThatThrownBy(() -> new RegistryClient(settings).ping())
                    .hasMessageContaining("refused the credentials")
                    .hasMessageNotContaining(SECRET);
        } finally {
            server.stop(0);
        }
    }
}
