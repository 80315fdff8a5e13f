package io.lowtide.leader.status;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.lowtide.avro.PlanSummary;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Resources;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Serves the page, the JSON API, the metrics and the health routes. Nothing here changes anything. */
public final class StatusServer implements AutoCloseable {
    /** The chart library and the look, which the reports share. */
    public static final String ECHARTS = "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.min.js";

    public static final String ASSETS = "/io/lowtide/leader/status/";

    private static final Pattern CLUSTER_ROUTE =
            Pattern.compile("/api/v1/clusters/([^/]+)(/servers|/decisions|/escalations|/plan|/history)?");
    private static final Pattern LOOPBACK_HOST = Pattern.compile("(?i)(localhost|127\\.[\\d.]+|\\[::1])(:\\d+)?");

    private final HttpServer server;
    private final ExecutorService threads = Executors.newFixedThreadPool(4);
    private final StatusCache cache;
    private final BooleanSupplier alive;
    private final BooleanSupplier ready;

    private record Reply(int status, String type, String body) {
        static Reply json(Object value) {
            return new Reply(200, "application/json", JsonWriter.line(value));
        }

        static Reply error(int status, String message) {
            return new Reply(status, "application/json", JsonWriter.line(Map.of("error", message)));
        }

        static Reply asset(String type, String path) {
            return new Reply(200, type, Resources.text(path));
        }
    }

    public StatusServer(InetSocketAddress address, StatusCache cache, BooleanSupplier alive, BooleanSupplier ready)
            throws IOException {
        this.cache = cache;
        this.alive = alive;
        this.ready = ready;
        server = HttpServer.create(address, 0);
        server.setExecutor(threads);
        server.createContext("/", this::serve);
        server.start();
    }

    public int port() {
        return server.getAddress().getPort();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            String host = requireNonNullElse(exchange.getRequestHeaders().getFirst("Host"), "localhost");
            // A page on another site could otherwise reach a loopback server under its own name.
            boolean foreign = server.getAddress().getAddress().isLoopbackAddress()
                    && !LOOPBACK_HOST.matcher(host).matches();
            Reply reply = foreign
                    ? Reply.error(403, "use localhost as the host name")
                    : !exchange.getRequestMethod().equals("GET")
                            ? Reply.error(405, "this API is read-only")
                            : route(exchange.getRequestURI().getRawPath());
            byte[] body = reply.body().getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", reply.type() + "; charset=utf-8");
            exchange.getResponseHeaders()
                    .set(
                            "Content-Security-Policy",
                            "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'");
            exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
            exchange.getResponseHeaders().set("Cache-Control", "no-cache");
            boolean head = exchange.getRequestMethod().equals("HEAD");
            exchange.sendResponseHeaders(reply.status(), head ? -1 : body.length);
            if (!head) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    private Reply route(String path) {
        return switch (path) {
            case "/" -> Reply.asset("text/html", ASSETS + "index.html");
            case "/style.css" -> Reply.asset("text/css", ASSETS + "style.css");
            case "/page.js", "/shared.js" -> Reply.asset("text/javascript", ASSETS + path.substring(1));
            case "/echarts.js" -> Reply.asset("text/javascript", ECHARTS);
            case "/metrics" -> new Reply(200, "text/plain; version=0.0.4", cache.metrics());
            case "/healthz" -> health(alive, "the leader has stopped");
            case "/readyz" -> health(ready, "the leader is starting, rebalancing or waiting for the registry");
            case "/api/v1/clusters" -> Reply.json(cache.statuses());
            default -> cluster(path);
        };
    }

    private static Reply health(BooleanSupplier good, String otherwise) {
        return good.getAsBoolean() ? Reply.json(Map.of("status", "ok")) : Reply.error(503, otherwise);
    }

    private Reply cluster(String path) {
        Matcher route = CLUSTER_ROUTE.matcher(path);
        if (!route.matches()) {
            return Reply.error(404, "there is no such route");
        }
        return cache.cluster(URLDecoder.decode(route.group(1).replace("+", "%2B"), UTF_8))
                .map(view -> Reply.json(
                        switch (requireNonNullElse(route.group(2), "")) {
                            case "/servers" -> view.servers();
                            case "/decisions" -> view.decisions();
                            case "/escalations" -> view.escalations();
                            case "/plan" -> view.plan().orElseGet(() -> new PlanSummary(List.of(), 0, 0, 0, 0.0));
                            case "/history" -> view.history();
                            default -> view.status().orElseThrow();
                        }))
                .orElse(Reply.error(404, "there is no such cluster"));
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
