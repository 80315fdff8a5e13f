package io.lowtide.http;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;

/**
 * An HTTP server that stalled clients cannot hold up. Thread-safe.
 *
 * <p>A client has a time limit for its whole request, and again for each part of the reply. A connection that has sent
 * nothing takes no thread, and the JDK closes it when it has been idle for half a minute.
 */
public final class BoundedServer implements AutoCloseable {
    public static final int MOST_EXCHANGES = 64;

    private static final Duration CLIENT_TIMEOUT = Duration.ofSeconds(10);
    private static final int BACKLOG = 512;
    private static final int PART_BYTES = 32 << 10;

    private final HttpServer server;
    private final ExchangeExecutor executor;
    private final int mostBodyBytes;
    private final Handler handler;

    @SuppressWarnings("ArrayRecordComponent") // Replies are never compared.
    public record Reply(int status, byte[] body) {}

    /** Works out a reply, and may set its headers. It is never interrupted, and must not use the exchange's streams. */
    public interface Handler {
        Reply handle(HttpExchange exchange, byte[] body) throws IOException;
    }

    /** A longer request body is cut off at the limit. */
    public BoundedServer(InetSocketAddress address, int mostBodyBytes, Handler handler) throws IOException {
        this(address, mostBodyBytes, CLIENT_TIMEOUT, handler);
    }

    public BoundedServer(InetSocketAddress address, int mostBodyBytes, Duration clientTimeout, Handler handler)
            throws IOException {
        this(HttpServer.create(address, BACKLOG), mostBodyBytes, clientTimeout, handler);
    }

    /** The same over HTTPS. */
    public static BoundedServer secure(
            InetSocketAddress address, ServerCertificate certificate, int mostBodyBytes, Handler handler)
            throws IOException {
        HttpsServer server = HttpsServer.create(address, BACKLOG);
        server.setHttpsConfigurator(new HttpsConfigurator(certificate.context()));
        return new BoundedServer(server, mostBodyBytes, CLIENT_TIMEOUT, handler);
    }

    private BoundedServer(HttpServer server, int mostBodyBytes, Duration clientTimeout, Handler handler) {
        this.mostBodyBytes = mostBodyBytes;
        this.handler = handler;
        this.server = server;
        executor = new ExchangeExecutor(MOST_EXCHANGES, clientTimeout);
        server.setExecutor(executor);
        server.createContext("/", this::serve);
        server.start();
    }

    public int port() {
        return server.getAddress().getPort();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            byte[] request = exchange.getRequestBody().readNBytes(mostBodyBytes);
            executor.stopTimeout();
            Reply reply;
            try {
                reply = handler.handle(exchange, request);
            } finally {
                executor.restartTimeout();
            }
            int length = exchange.getRequestMethod().equals("HEAD") ? 0 : reply.body().length;
            exchange.sendResponseHeaders(reply.status(), length == 0 ? -1 : length);
            for (int sent = 0; sent < length; sent += PART_BYTES) {
                exchange.getResponseBody().write(reply.body(), sent, Math.min(PART_BYTES, length - sent));
                executor.restartTimeout();
            }
        }
    }

    @Override
    public void close() {
        server.stop(0);
        executor.close();
    }
}
