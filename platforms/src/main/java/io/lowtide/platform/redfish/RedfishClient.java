package io.lowtide.platform.redfish;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.event.JsonWriter;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Http;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Requests to one BMC. It signs in with Basic authentication, which opens nothing that a crash could leak. Where that is
 * refused, it opens a session, which the caller must end after its few requests. For one thread at a time.
 */
final class RedfishClient {
    private static final Duration LIMIT = Duration.ofSeconds(20);
    private static final Set<Integer> REDIRECTS = Set.of(301, 302, 307, 308);
    private static final int MOST_REDIRECTS = 4;
    private static final Http.Reply REFUSED = new Http.Reply(401, "", new byte[0], Map.of());

    private static final String ROOT = "/redfish/v1/";

    /** For a service whose root does not say where its sessions are. */
    private static final String USUAL_SESSIONS = "/redfish/v1/SessionService/Sessions";

    private final String origin;
    private final Http.Transport http;
    private final String user;
    private final String password;
    private final PasswordPause basicPause;
    private final PasswordPause loginPause;
    private boolean basicWorks;
    private boolean needsSession;
    private @Nullable String sessionsPath;
    private @Nullable Session session;

    /** The path is empty if the BMC gave none. */
    private record Session(String token, String path) {}

    RedfishClient(String origin, Http.Transport http, String user, String password, LongSupplier clockNanos) {
        basicPause = new PasswordPause(clockNanos);
        loginPause = new PasswordPause(clockNanos);
        this.origin = origin;
        this.http = http;
        this.user = user;
        this.password = password;
    }

    /** A GET, or with a body a POST. */
    Http.Reply send(String path, @Nullable String body) throws IOException {
        String method = body == null ? "GET" : "POST";
        if (!needsSession && !basicPause.lasts()) {
            Http.Reply reply = follow(
                    method,
                    origin + path,
                    Map.of("Authorization", Endpoint.basicAuthorization(user + ":" + password)),
                    body);
            // The service root is open to all, so it proves nothing.
            if (reply.status() / 100 == 2 && !path.matches("/redfish/v1/?")) {
                basicWorks = true;
                basicPause.accepted();
            }
            // Some BMCs answer 401 to the command of an account that may only read.
            if (reply.status() != 401 || (basicWorks && body != null)) {
                return reply;
            }
            basicPause.refused();
        }
        if (session == null) {
            if (basicWorks || loginPause.lasts()) {
                return REFUSED;
            }
            Http.Reply login = logIn();
            if (session == null) {
                return needsSession || login.status() == 503 ? login : REFUSED;
            }
        }
        Http.Reply reply = follow(
                method,
                origin + path,
                Map.of("X-Auth-Token", requireNonNull(session).token()),
                body);
        session = reply.status() == 401 ? null : session;
        return reply;
    }

    private Http.Reply logIn() throws IOException {
        if (sessionsPath == null) {
            JsonNode root = follow("GET", origin + ROOT, Map.of(), null).json();
            String link =
                    pathOf(root.path("Links").path("Sessions").path("@odata.id").asText(), ROOT);
            sessionsPath = link.isEmpty() ? USUAL_SESSIONS : link;
        }
        Http.Reply reply = follow(
                "POST",
                origin + sessionsPath,
                Map.of(),
                JsonWriter.line(Map.of("UserName", user, "Password", password)));
        String token = reply.headers().get("x-auth-token");
        if (reply.status() / 100 == 2 && token != null) {
            String place = reply.headers()
                    .getOrDefault("location", reply.json().path("@odata.id").asText());
            session = new Session(token, pathOf(place, sessionsPath));
            needsSession = true;
            loginPause.accepted();
            return reply;
        }
        if (reply.status() < 500) {
            loginPause.refused();
        }
        return reply.status() / 100 == 2 ? REFUSED : reply;
    }

    /** A link's host is dropped, since some BMCs give their own internal name. Empty if it is no link. */
    private static String pathOf(String link, String basePath) {
        try {
            String path =
                    link.isEmpty() ? null : URI.create(basePath).resolve(link).getRawPath();
            return path != null && path.startsWith("/") ? path : "";
        } catch (IllegalArgumentException e) {
            return "";
        }
    }

    /** A session that cannot be ended now, or has no known address, is kept for reuse, so that at most one is ever open. */
    void endSession() {
        Session open = session;
        if (open == null || open.path().isEmpty()) {
            return;
        }
        try {
            int status = follow("DELETE", origin + open.path(), Map.of("X-Auth-Token", open.token()), null)
                    .status();
            session = status / 100 == 2 || status == 401 || status == 404 ? null : open;
        } catch (IOException e) {
            session = open;
        }
    }

    /** A redirect to another host, or to plain HTTP, is never followed, since the password would go with it. */
    private Http.Reply follow(String method, String url, Map<String, String> signIn, @Nullable String body)
            throws IOException {
        // Some BMCs mishandle a reused connection.
        Map<String, String> headers = new HashMap<>(Map.of(
                "Accept",
                "application/json",
                "Content-Type",
                "application/json",
                "OData-Version",
                "4.0",
                "Connection",
                "close"));
        headers.putAll(signIn);
        String next = url;
        for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
            Http.Reply reply = http.send(new Http.Request(method, next, headers, body, LIMIT));
            String location = reply.headers().get("location");
            if (!REDIRECTS.contains(reply.status()) || location == null) {
                return reply;
            }
            next = onSameHost(next, location);
        }
        throw new IOException("it redirects in a circle; check its address");
    }

    private static String onSameHost(String from, String location) throws IOException {
        try {
            URI earlier = URI.create(from);
            URI later = earlier.resolve(location);
            if (later.getHost() != null
                    && later.getHost().equalsIgnoreCase(earlier.getHost())
                    && ("https".equals(later.getScheme()) || earlier.getScheme().equals(later.getScheme()))) {
                return later.toString();
            }
        } catch (IllegalArgumentException e) {
            throw new IOException("it redirects to something that is no URL; check its address", e);
        }
        throw new IOException("it redirects to " + location
                + ", where the password is not sent; give that address if it is this BMC's");
    }
}
