package io.lowtide.console.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WebServerTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final String MORE_THAN_SOCKETS_HOLD = "x".repeat(8 << 20);

    private final List<Socket> clients = new ArrayList<>();

    enum Stall {
        IN_THE_REQUEST_LINE("GET /sm"),
        IN_THE_BODY("POST /small HTTP/1.1\r\nHost: localhost\r\nContent-Length: 900\r\n\r\n{"),
        PAST_THE_BODYS_LIMIT(
                "POST /small HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000\r\n\r\n" + "x".repeat(2000)),
        NOT_READING("GET /large HTTP/1.1\r\nHost: localhost\r\n\r\n");

        final String sent;

        Stall(String sent) {
            this.sent = sent;
        }
    }

    private static WebServer server(Duration clientTimeout, WebServer.Routes routes) throws IOException {
        return new WebServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), null, 1000, clientTimeout, routes);
    }

    private static WebServer server(Duration clientTimeout) throws IOException {
        return server(
                clientTimeout,
                (request, body) -> Reply.text(
                        "text/plain",
                        request.getHttpURI().getPath().equals("/large") ? MORE_THAN_SOCKETS_HOLD : "fine"));
    }

    private static String reply(Socket client) throws IOException {
        return new String(client.getInputStream().readAllBytes(), UTF_8);
    }

    private Socket send(WebServer server, String text) throws IOException {
        Socket client = new Socket(InetAddress.getLoopbackAddress(), server.port());
        clients.add(client);
        client.setSoTimeout((int) PATIENCE.toMillis());
        client.getOutputStream().write(text.getBytes(UTF_8));
        return client;
    }

    /** It writes, since reading would end the stall of a client that does not read. */
    private static boolean dropped(Socket client) {
        try {
            client.getOutputStream().write('x');
            return false;
        } catch (IOException e) {
            return true;
        }
    }

    @AfterEach
    void closeClients() throws IOException {
        for (Socket client : clients) {
            client.close();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aStalledClientIsDropped(Stall stall) throws IOException {
        try (WebServer server = server(Duration.ofMillis(200))) {
            Socket client = send(server, stall.sent);
            await().atMost(PATIENCE).until(() -> dropped(client));
        }
    }

    @ParameterizedTest
    @EnumSource
    void stalledClientsAreBoundedAndHoldUpNoOther(Stall stall) throws IOException {
        try (WebServer server = server(Duration.ofHours(1))) {
            List<Socket> stalled = new ArrayList<>();
            while (stalled.size() < WebServer.MOST_WAITING_CLIENTS + 20) {
                stalled.add(send(server, stall.sent));
            }
            await().atMost(PATIENCE)
                    .until(() -> stalled.stream().filter(WebServerTest::dropped).count() >= 20);
            Socket prompt = send(server, "GET /small HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
            assertThat(reply(prompt)).startsWith("HTTP/1.1 200").endsWith("fine");
        }
    }

    @Test
    void aRouteMayTakeLongerThanAClientMay() throws IOException {
        CompletableFuture<Void> started = new CompletableFuture<>();
        CompletableFuture<Reply> answer = new CompletableFuture<>();
        try (WebServer server = server(Duration.ofSeconds(1), (request, body) -> {
            started.complete(null);
            return answer.join();
        })) {
            Socket patient = send(server, "GET / HTTP/1.0\r\n\r\n");
            await().atMost(PATIENCE).until(started::isDone);
            // A later client has run out of time once this read ends.
            reply(send(server, "GET /sm"));
            answer.complete(Reply.json("late"));
            assertThat(reply(patient)).contains(" 200 ", "late");
        }
    }

    @Test
    void anExceptionInARouteGivesA500AndALogLineAndItsCauseStaysInTheLog() throws IOException {
        PrintStream err = System.err;
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        System.setErr(new PrintStream(log, true, UTF_8));
        try (WebServer server = server(PATIENCE, (request, body) -> {
            throw new IllegalArgumentException("the planted cause");
        })) {
            assertThat(reply(send(server, "GET /broken?name=private HTTP/1.0\r\n\r\n")))
                    .contains(" 500 ", "application/json", "nosniff", "{\"error\":")
                    .doesNotContain("planted");
        } finally {
            System.setErr(err);
        }
        assertThat(log.toString(UTF_8))
                .containsOnlyOnce("GET /broken has failed")
                .contains("IllegalArgumentException: the planted cause")
                .doesNotContain("private");
    }

    @Test
    void aBodyIsCutOffAtTheLimit() throws IOException {
        try (WebServer server = server(PATIENCE, (request, body) -> Reply.json(body.length))) {
            assertThat(reply(send(server, "POST / HTTP/1.0\r\nContent-Length: 1500\r\n\r\n" + "x".repeat(1500))))
                    .contains(" 200 ")
                    .endsWith("\r\n1000");
        }
    }

    @Test
    void aBodyThatEndsEarlyIsTheClientsFault() throws IOException {
        try (WebServer server = server(PATIENCE)) {
            Socket client = send(server, Stall.IN_THE_BODY.sent);
            client.shutdownOutput();
            assertThat(reply(client)).startsWith("HTTP/1.1 400");
        }
    }

    @Test
    void aPortThatIsInUseGivesABindException() throws IOException {
        try (WebServer first = server(PATIENCE)) {
            InetSocketAddress taken = new InetSocketAddress(InetAddress.getLoopbackAddress(), first.port());
            assertThatThrownBy(() ->
                            new WebServer(taken, null, 0, WebServer.CLIENT_TIMEOUT, (request, body) -> Reply.json("")))
                    .isInstanceOf(BindException.class);
        }
    }
}
