package io.lowtide.console.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.console.feed.StatusCache;
import io.lowtide.http.BoundedServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class StatusServerTest {
    private final Health health = new Health();
    private final StatusServer server = new StatusServer(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            new StatusCache(),
            health,
            new RecordingLog(),
            null,
            null);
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
        while (clients.size() < 2 * BoundedServer.MOST_EXCHANGES) {
            send("GET /metr");
        }
        assertThat(get("/healthz")).contains(" 200 ");
    }
}
