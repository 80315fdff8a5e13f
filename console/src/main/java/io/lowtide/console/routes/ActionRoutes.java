package io.lowtide.console.routes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Requests;
import io.lowtide.console.signin.Sessions;
import io.lowtide.event.Commands;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The routes that sign in and that change something. The token travels in a header and never in a cookie, so a browser
 * does not send it on another site's behalf.
 */
final class ActionRoutes {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final ClusterLog log;
    private final @Nullable Sessions sessions;
    private final boolean protectedTransport;

    /** The transport is protected by TLS, or by never leaving the machine. */
    ActionRoutes(ClusterLog log, @Nullable Sessions sessions, boolean protectedTransport) {
        this.log = log;
        this.sessions = sessions;
        this.protectedTransport = protectedTransport;
    }

    private Optional<String> whyReadOnly() {
        if (!protectedTransport) {
            return Optional.of("Off loopback, acting needs TLS: give statusCertificate and statusKey.");
        }
        return sessions != null && sessions.anyUser()
                ? Optional.empty()
                : Optional.of("No sign-in is set up. 'lowtide passwd NAME' sets one up"
                        + (sessions == null ? ", with --status-users." : "."));
    }

    Reply session(HttpExchange exchange, byte[] body) {
        if (exchange.getRequestMethod().equals("GET")) {
            Map<String, String> state = new HashMap<>();
            whyReadOnly()
                    .ifPresentOrElse(
                            cause -> state.put("readOnly", cause),
                            () -> user(exchange).ifPresent(user -> state.put("user", user)));
            return Reply.json(state);
        }
        return guarded(exchange, body, request -> {
            if (exchange.getRequestURI().getRawPath().endsWith("/end")) {
                requireNonNull(sessions).signOut(token(exchange));
                return Reply.json(Map.of());
            }
            Sessions.Outcome outcome = requireNonNull(sessions)
                    .signIn(
                            request.path("user").asText(),
                            request.path("password").asText(),
                            exchange.getRemoteAddress().getAddress().getHostAddress());
            if (outcome instanceof Sessions.Outcome.SignedIn signedIn) {
                return Reply.json(Map.of("token", signedIn.token()));
            }
            if (outcome instanceof Sessions.Outcome.TooMany) {
                exchange.getResponseHeaders().set("Retry-After", Long.toString(Sessions.ATTEMPT_WINDOW.toSeconds()));
                return Reply.error(
                        429,
                        "Too many attempts have failed. Try again in " + Units.span(Sessions.ATTEMPT_WINDOW.toMillis())
                                + ".");
            }
            return Reply.error(401, "The name or the password is wrong.");
        });
    }

    Reply command(HttpExchange exchange, byte[] body, String clusterId) {
        return guarded(exchange, body, request -> {
            Optional<String> user = user(exchange);
            if (user.isEmpty()) {
                return Reply.error(401, "Sign in first.");
            }
            try {
                OperatorCommand command = command(request);
                command.setOperator(user.get() + " (page)");
                EventCheck.check(new ClusterEvent(clusterId, 0L, command));
                return log.send(clusterId, command)
                        .map(Reply::json)
                        .orElseGet(() -> new Reply(
                                202,
                                "application/json",
                                JsonWriter.line(Map.of(
                                        "text", "The command is in the log, but no leader has confirmed it yet."))));
            } catch (InvalidEventException e) {
                return Reply.error(400, String.valueOf(e.getMessage()));
            } catch (Requests.RefusedException e) {
                return Reply.error(409, String.valueOf(e.getMessage()));
            }
        });
    }

    private static OperatorCommand command(JsonNode request) {
        String target = request.path("target").asText("");
        JsonNode forMs = request.path("forMs");
        Require.that(forMs.isMissingNode() || forMs.canConvertToLong(), "forMs must be a number");
        Duration span = forMs.isMissingNode() ? null : Duration.ofMillis(forMs.asLong());
        return switch (request.path("action").asText()) {
            case "approve" -> Commands.approve(target);
            case "reject" -> Commands.reject(target, span);
            case "pause" -> new OperatorCommand(CommandKind.PAUSE, null, null);
            case "resume" -> new OperatorCommand(CommandKind.RESUME, null, null);
            case "drain" -> new OperatorCommand(CommandKind.DRAIN, target, null);
            case "undrain" -> new OperatorCommand(CommandKind.UNDRAIN, target, null);
            case "wake" -> Commands.wake(target, span);
            case "pin" -> Commands.pin(target, true);
            case "unpin" -> Commands.pin(target, false);
            case "clear" -> Commands.clear(target, null);
            case "clear-guest" -> Commands.clear(null, target);
            default -> throw new InvalidEventException("there is no such action");
        };
    }

    private Reply guarded(HttpExchange exchange, byte[] body, Function<JsonNode, Reply> route) {
        Headers headers = exchange.getRequestHeaders();
        if (!exchange.getRequestMethod().equals("POST")) {
            return Reply.error(405, "this route takes POST");
        }
        if (isCrossSite(headers)) {
            return Reply.error(403, "a request from another site is refused");
        }
        Optional<String> readOnly = whyReadOnly();
        if (readOnly.isPresent()) {
            return Reply.error(403, readOnly.get());
        }
        if (!requireNonNullElse(headers.getFirst("Content-Type"), "").matches("(?i)application/json\\s*(;.*)?")) {
            return Reply.error(415, "send application/json");
        }
        JsonNode request;
        try {
            request = JSON.readTree(body);
        } catch (IOException e) {
            return Reply.error(400, "the body is not JSON, or is too long");
        }
        return route.apply(request);
    }

    /** A browser's own word holds behind a proxy too. Older browsers give only the origin, and other clients neither. */
    private static boolean isCrossSite(Headers headers) {
        String site = headers.getFirst("Sec-Fetch-Site");
        String origin = headers.getFirst("Origin");
        return site != null
                ? !site.equals("same-origin")
                : origin != null && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(headers.getFirst("Host"));
    }

    private Optional<String> user(HttpExchange exchange) {
        return sessions == null ? Optional.empty() : sessions.userOf(token(exchange));
    }

    private static String token(HttpExchange exchange) {
        return requireNonNullElse(exchange.getRequestHeaders().getFirst("Authorization"), "")
                .replaceFirst("(?i)^Bearer ", "");
    }
}
