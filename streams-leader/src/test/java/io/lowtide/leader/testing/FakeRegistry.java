package io.lowtide.leader.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import io.lowtide.event.JsonWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** Just enough of a registry for the serde, with a switch for outages. */
public final class FakeRegistry implements AutoCloseable {
    public static final int FORBIDDEN_ID = 999_999;

    public final AtomicInteger failuresLeft = new AtomicInteger();
    private final List<String> schemas = new CopyOnWriteArrayList<>();
    private final HttpServer server;

    public FakeRegistry() throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            byte[] body;
            int status = failuresLeft.getAndDecrement() > 0 ? 503 : 200;
            if (exchange.getRequestMethod().equals("POST")) {
                schemas.add(new ObjectMapper()
                        .readTree(exchange.getRequestBody())
                        .path("schema")
                        .asText());
                body = JsonWriter.line(Map.of("id", schemas.size())).getBytes(UTF_8);
            } else {
                // A GUID ends with its schema's id.
                String path = exchange.getRequestURI().getPath();
                int id = Integer.parseInt(path.replaceAll(".*[/-]", ""), path.contains("guids") ? 16 : 10);
                status = id == FORBIDDEN_ID ? 403 : status;
                body = JsonWriter.line(
                                id > schemas.size()
                                        ? Map.of("error_code", id == FORBIDDEN_ID ? 40301 : 40403)
                                        : Map.of("schema", schemas.get(id - 1)))
                        .getBytes(UTF_8);
            }
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
