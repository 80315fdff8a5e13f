package io.lowtide.console.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.client.UnreachableException;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.http.Reply;
import io.lowtide.console.http.ServerCertificate;
import io.lowtide.console.http.WebServer;
import io.lowtide.console.page.PageFiles;
import io.lowtide.console.signin.Sessions;
import io.lowtide.event.ClasspathFiles;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.KafkaException;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** Serves the page, the JSON API, the metrics and the health routes. Only {@link ActionRoutes} changes anything. */
public final class StatusServer implements AutoCloseable {
    private static final Pattern CLUSTER_ROUTE = Pattern.compile("/api/v1/clusters/([^/]+)((?:/[a-z]+){0,2})");
    private static final Pattern SESSION_ROUTE = Pattern.compile("/api/v1/session(/end)?");
    private static final Pattern LOOPBACK_HOST = Pattern.compile("(?i)localhost|127\\.[\\d.]+|\\[::1]");
    private static final Pattern ASSET = Pattern.compile("/([a-z]+\\.(css|js))");

    /** Probes and scrapers may use a host name that the certificate lacks. */
    private static final Set<String> MACHINE_ROUTES = Set.of("/metrics", "/healthz", "/readyz");

    private static final int MOST_BODY_BYTES = 4096;

    private final WebServer server;
    private final boolean loopback;
    private final @Nullable ServerCertificate certificate;
    private final StatusCache cache;
    private final Health health;
    private final ClusterRoutes clusters;
    private final ActionRoutes actions;

    /** Without sessions it is read-only, and without a certificate it speaks plain HTTP. */
    public StatusServer(
            InetSocketAddress address,
            StatusCache cache,
            Health health,
            ClusterLog log,
            @Nullable Sessions sessions,
            @Nullable ServerCertificate certificate)
            throws IOException {
        this.cache = cache;
        this.health = health;
        this.certificate = certificate;
        loopback = address.getAddress().isLoopbackAddress();
        clusters = new ClusterRoutes(log);
        actions = new ActionRoutes(log, sessions, loopback || certificate != null);
        server = new WebServer(address, certificate, MOST_BODY_BYTES, WebServer.CLIENT_TIMEOUT, this::serve);
    }

    public int port() {
        return server.port();
    }

    private Reply serve(Request request, byte[] body) {
        try {
            return refuseHost(request).orElseGet(() -> route(request, body));
        } catch (UnreachableException | KafkaException e) {
            return Reply.error(503, "Kafka or the registry does not answer, or lacks the topic.");
        }
    }

    /** Stops DNS rebinding, in which another site points its own name at this server to pass for this page. */
    private Optional<Reply> refuseHost(Request request) {
        String host = requireNonNullElse(request.getHeaders().get("Host"), "localhost")
                .replaceFirst(":\\d+$", "");
        if (LOOPBACK_HOST.matcher(host).matches()) {
            return Optional.empty();
        }
        if (certificate != null) {
            return certificate.names(host)
                            || MACHINE_ROUTES.contains(request.getHttpURI().getPath())
                    ? Optional.empty()
                    : Optional.of(Reply.error(403, "use a host name that the certificate has"));
        }
        return loopback ? Optional.of(Reply.error(403, "use localhost as the host name")) : Optional.empty();
    }

    private Reply route(Request request, byte[] body) {
        String path = request.getHttpURI().getPath();
        Matcher cluster = CLUSTER_ROUTE.matcher(path);
        if (SESSION_ROUTE.matcher(path).matches()) {
            return actions.session(request, body);
        }
        boolean acts = cluster.matches() && cluster.group(2).equals("/commands");
        if (!acts && !request.getMethod().equals("GET")) {
            return Reply.error(405, "this API is read-only");
        }
        if (cluster.matches()) {
            String clusterId = URLDecoder.decode(cluster.group(1).replace("+", "%2B"), UTF_8);
            return cache.cluster(clusterId)
                    .filter(view -> view.status().isPresent() || ClusterRoutes.OF_THE_PAST.contains(cluster.group(2)))
                    .map(view -> acts
                            ? actions.command(request, body, clusterId)
                            : clusters.get(clusterId, view, cluster.group(2), query(request)))
                    .orElse(Reply.error(404, "there is no such cluster"));
        }
        return switch (path) {
            case "/" -> Reply.text("text/html", ClasspathFiles.text(PageFiles.FOLDER + "index.html"));
            case "/echarts.js" -> Reply.text("text/javascript", ClasspathFiles.text(PageFiles.ECHARTS));
            case "/metrics" -> Reply.text("text/plain; version=0.0.4", cache.metrics());
            case "/healthz" -> health(health.livenessProblems());
            case "/readyz" -> health(health.readinessProblems());
            case "/api/v1/openapi.json" -> Reply.json(OpenApi.document());
            case "/api/v1/clusters" -> Reply.json(cache.statuses());
            case "/api/v1/page/clusters" ->
                Reply.json(Map.of(
                        "statuses", cache.statuses(), "retired", cache.retired(), "nowMs", System.currentTimeMillis()));
            default -> asset(path);
        };
    }

    private static Reply asset(String path) {
        Matcher name = ASSET.matcher(path);
        return name.matches() && StatusServer.class.getResource(PageFiles.FOLDER + name.group(1)) != null
                ? Reply.text(
                        name.group(2).equals("css") ? "text/css" : "text/javascript",
                        ClasspathFiles.text(PageFiles.FOLDER + name.group(1)))
                : Reply.error(404, "there is no such route");
    }

    /** A parameter with an empty value counts as absent. */
    private static Map<String, String> query(Request request) {
        Map<String, String> query = new HashMap<>();
        Request.extractQueryParameters(request).forEach(field -> query.put(field.getName(), field.getValue()));
        query.values().removeIf(String::isEmpty);
        return query;
    }

    private static Reply health(List<String> problems) {
        return problems.isEmpty() ? Reply.json(Map.of("status", "ok")) : Reply.error(503, String.join("; ", problems));
    }

    @Override
    public void close() {
        server.close();
    }
}
