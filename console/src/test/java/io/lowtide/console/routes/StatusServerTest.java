package io.lowtide.console.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.DailyTotals;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.http.WebServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StatusServerTest {
    private final StatusCache cache = new StatusCache();
    private final Health health = new Health();
    private final StatusServer server = new StatusServer(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), cache, health, new RecordingLog(), null, null);
    private final List<Socket> clients = new ArrayList<>();

    StatusServerTest() throws IOException {}

    private Socket send(String text) throws IOException {
        Socket client = new Socket(InetAddress.getLoopbackAddress(), server.port());
        clients.add(client);
        client.setSoTimeout(60_000);
        client.getOutputStream().write(text.getBytes(UTF_8));
        return client;
    }

    private String get(String route) throws IOException {
        return new String(
                send("GET " + route + " HTTP/1.0\r\n\r\n").getInputStream().readAllBytes(), UTF_8);
    }

    private void addCluster(String clusterId) {
        ClusterStatus status = new ClusterStatus();
        status.setClusterId(clusterId);
        cache.update(status);
    }

    @AfterEach
    void stop() throws IOException {
        server.close();
        for (Socket client : clients) {
            client.close();
        }
    }

    @Test
    void theHealthRoutesGiveEachCauseAndWhatIsNotAliveIsNotReady() throws IOException {
        assertThat(get("/readyz")).contains(" 200 ");
        health.addReadiness(() -> Optional.of("the agent sees no server"));
        assertThat(get("/healthz")).contains(" 200 ");
        health.addLiveness(() -> Optional.of("the agent has stopped"));
        assertThat(get("/healthz")).contains(" 503 ", "\"the agent has stopped\"");
        assertThat(get("/readyz")).contains(" 503 ", "\"the agent has stopped; the agent sees no server\"");
    }

    @Test
    void healthAnswersBesideStalledClients() throws IOException {
        while (clients.size() < 2 * WebServer.MOST_WAITING_CLIENTS) {
            send("GET /metr");
        }
        assertThat(get("/healthz")).contains(" 200 ");
    }

    @Test
    void thePageComesWithItsSecurityHeaders() throws IOException {
        assertThat(get("/"))
                .contains(
                        " 200 ",
                        "Content-Type: text/html; charset=utf-8",
                        "Content-Security-Policy: default-src 'self';",
                        "X-Content-Type-Options: nosniff",
                        "Cache-Control: no-cache")
                .doesNotContain("Jetty");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rack/1", "50%", "a+b c", "a;b", "a\\b", "../..", "Zürich"})
    void aClusterIsFoundUnderAnyName(String clusterId) throws IOException {
        addCluster(clusterId);
        assertThat(get("/api/v1/clusters/"
                        + URLEncoder.encode(clusterId, UTF_8)
                                .replace("+", "%20")
                                .replace("%2B", "+") + "/plan"))
                .contains(" 200 ");
    }

    @ParameterizedTest
    @CsvSource({
        "/api/v1/clusters/c/record?server=&guest=&before=, 200",
        "/api/v1/clusters/c/record?server&guest=%ff, 200",
        "/api/v1/clusters/c/record?before=soon, 400",
        "/api/v1/clusters/c/record?server=%zz, 400",
        "/api/v1/clusters/%zz, 400",
        "/api/v1/clusters/%u0063, 400",
        "/api/v1/clusters/other, 404",
        "/a/../page.js, 404",
        "/missing.js, 404",
        "/page.js, 200"
    })
    void anAddressGivesItsStatus(String address, int status) throws IOException {
        addCluster("c");
        assertThat(get(address)).startsWith("HTTP/1.1 " + status);
    }

    @Test
    void aClusterWhoseStatusIsGoneKeepsItsTotalsAndItsHistory() throws IOException {
        cache.update(new DailyTotals("old", "2026-03-01", "EUR", new ClusterTotals(), 24.0, 48.0, 12.0));
        assertThat(get("/api/v1/page/clusters")).contains("\"retired\":[\"old\"]");
        assertThat(get("/api/v1/clusters/old/page/totals"))
                .contains(" 200 ", "\"overloadPercent\":25.0", "keeping every server awake");
        assertThat(get("/api/v1/clusters/old/record")).contains(" 200 ");
        assertThat(get("/api/v1/clusters/old")).contains(" 404 ");
    }
}
