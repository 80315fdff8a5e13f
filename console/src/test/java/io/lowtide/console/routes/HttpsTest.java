package io.lowtide.console.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.http.ServerCertificate;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpsTest {
    private static final String PASSWORD = "only-a-test";

    private static StatusServer server;
    private static SSLContext clients;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");
        String flags =
                "-genkeypair -alias page -keyalg EC -dname CN=page -ext SAN=dns:page.example -keystore keys.p12 -storepass "
                        + PASSWORD;
        List<String> command = Stream.concat(Stream.of(keytool.toString()), Stream.of(flags.split(" ")))
                .toList();
        assertThat(new ProcessBuilder(command)
                        .directory(folder.toFile())
                        .start()
                        .waitFor())
                .isZero();
        KeyStore keys = KeyStore.getInstance(folder.resolve("keys.p12").toFile(), PASSWORD.toCharArray());
        server = new StatusServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                new StatusCache(),
                new Health(),
                new RecordingLog(),
                null,
                new ServerCertificate(
                        pem("CERTIFICATE", keys.getCertificate("page").getEncoded()),
                        pem(
                                "PRIVATE KEY",
                                keys.getKey("page", PASSWORD.toCharArray()).getEncoded())));
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(keys);
        clients = SSLContext.getInstance("TLS");
        clients.init(null, trust.getTrustManagers(), null);
    }

    private static String pem(String label, byte[] content) {
        return "-----BEGIN %s-----\n%s\n-----END %1$s-----\n"
                .formatted(label, Base64.getEncoder().encodeToString(content));
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @CsvSource({
        "page.example, /, 200",
        "PAGE.example:8443, /, 200",
        "localhost, /, 200",
        "other.example, /, 403",
        "other.example, /api/v1/clusters, 403",
        "other.example, /metrics, 200",
        "other.example, /healthz, 200",
        "other.example, /readyz, 200"
    })
    void onlyProbesMayUseAHostNameThatTheCertificateLacks(String host, String route, int status) throws IOException {
        try (Socket client = clients.getSocketFactory().createSocket(InetAddress.getLoopbackAddress(), server.port())) {
            client.getOutputStream()
                    .write(("GET " + route + " HTTP/1.0\r\nHost: " + host + "\r\n\r\n").getBytes(UTF_8));
            assertThat(new String(client.getInputStream().readAllBytes(), UTF_8))
                    .startsWith("HTTP/1.1 " + status);
        }
    }
}
