package io.lowtide.console.routes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.client.Requests;
import io.lowtide.console.http.Reply;
import io.lowtide.console.signin.Sessions;
import io.lowtide.event.Commands;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/**
 * The routes that sign in and that change something. The token travels in a header and never in a cookie, so a browser
 * does not send it on another site's behalf.
 *
 * @param protectedTransport it is TLS, or loopback
 */
record ActionRoutes(ClusterLog log, @Nullable Sessions sessions, boolean protectedTransport) {
    private static final ObjectMapper JSON = new ObjectMapper();

    private Optional<String> whyReadOnly() {
        if (!protectedTransport) {
            return Optional.of("Off loopback, acting needs TLS: give statusCertificate and statusKey.");
        }
        return sessions == null
                ? Optional.of("No sign-in is set up. 'lowtide passwd NAME' sets one up, with --status-users.")
                : sessions.whyClosed();
    }

    Reply session(Request request, byte[] body) {
        if (request.getMethod().equals("GET")) {
            Map<String, String> state = new HashMap<>();
            whyReadOnly()
                    .ifPresentOrElse(
                            cause -> state.put("readOnly", cause),
                            () -> user(request).ifPresent(user -> state.put("user", user)));
            return Reply.json(state);
        }
        return guarded(request, body, json -> {
            if (request.getHttpURI().getPath().endsWith("/end")) {
                requireNonNull(sessions).signOut(token(request));
                return Reply.json(Map.of());
            }
            Sessions.Outcome outcome = requireNonNull(sessions)
                    .signIn(json.path("user").asText(), json.path("password").asText(), Request.getRemoteAddr(request));
            if (outcome instanceof Sessions.Outcome.SignedIn signedIn) {
                return Reply.json(Map.of("token", signedIn.token()));
            }
            if (outcome instanceof Sessions.Outcome.TooMany) {
                return Reply.error(
                                429,
                                "Too many attempts have failed. Try again in "
                                        + Units.span(Sessions.ATTEMPT_WINDOW.toMillis()) + ".")
                        .withHeader("Retry-After", Long.toString(Sessions.ATTEMPT_WINDOW.toSeconds()));
            }
            return Reply.error(401, "The name or the password is wrong.");
        });
    }

    Reply command(Request request, byte[] body, String clusterId) {
        return guarded(request, body, json -> {
            Optional<String> user = user(request);
            if (user.isEmpty()) {
                return Reply.error(401, "Sign in first.");
            }
            try {
                OperatorCommand command = command(json);
                command.setOperator(user.get() + " (page)");
                EventCheck.check(new ClusterEvent(clusterId, 0L, command));
                return log.send(clusterId, command)
                        .map(Reply::json)
                        .orElseGet(() -> Reply.json(
                                202, Map.of("text", "The command is in the log, but no leader has confirmed it yet.")));
            } catch (InvalidEventException e) {
                return Reply.error(400, String.valueOf(e.getMessage()));
            } catch (Requests.RefusedException e) {
                return Reply.error(409, String.valueOf(e.getMessage()));
            }
        });
    }

    private static OperatorCommand command(JsonNode json) {
        String target = json.path("target").asText("");
        JsonNode forMs = json.path("forMs");
        Require.that(forMs.isMissingNode() || forMs.canConvertToLong(), "forMs must be a number");
        Duration span = forMs.isMissingNode() ? null : Duration.ofMillis(forMs.asLong());
        return switch (json.path("action").asText()) {
            case "approve" -> Commands.approve(target);
            case "reject" -> Commands.reject(target, span);
            case "pause" -> new OperatorCommand(CommandKind.PAUSE, null, null);
            case "resume" -> new OperatorCommand(CommandKind.RESUME, null, null);
            case "drain" -> new OperatorCommand(CommandKind.DRAIN, target, null);
            case "undrain" -> new OperatorCommand(CommandKind.UNDRAIN, target, null);
            case "wake" -> Commands.wake(target, span);
            case "confirm-off" -> new OperatorCommand(CommandKind.CONFIRM_OFF, target, null);
            case "recover" -> new OperatorCommand(CommandKind.RECOVER, target, null);
            case "pin" -> Commands.pin(target, true);
            case "unpin" -> Commands.pin(target, false);
            case "clear" -> Commands.clear(target, null);
            case "clear-guest" -> Commands.clear(null, target);
            default -> throw new InvalidEventException("there is no such action");
        };
    }

    private Reply guarded(Request request, byte[] body, Function<JsonNode, Reply> route) {
        HttpFields headers = request.getHeaders();
        if (!request.getMethod().equals("POST")) {
            return Reply.error(405, "this route takes POST");
        }
        if (isCrossSite(headers)) {
            return Reply.error(403, "a request from another site is refused");
        }
        Optional<String> readOnly = whyReadOnly();
        if (readOnly.isPresent()) {
            return Reply.error(403, readOnly.get());
        }
        if (!requireNonNullElse(headers.get("Content-Type"), "").matches("(?i)application/json\\s*(;.*)?")) {
            return Reply.error(415, "send application/json");
        }
        JsonNode json;
        try {
            json = JSON.readTree(body);
        } catch (IOException e) {
            return Reply.error(400, "the body is not JSON, or is too long");
        }
        return route.apply(json);
    }

    /** Sec-Fetch-Site is right even behind a proxy. Older browsers send only Origin, and other clients send neither. */
    private static boolean isCrossSite(HttpFields headers) {
        String site = headers.get("Sec-Fetch-Site");
        String origin = headers.get("Origin");
        return site != null
                ? !site.equals("same-origin")
                : origin != null && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(headers.get("Host"));
    }

    private Optional<String> user(Request request) {
        return sessions == null ? Optional.empty() : sessions.userOf(token(request));
    }

    private static String token(Request request) {
        return requireNonNullElse(request.getHeaders().get("Authorization"), "").replaceFirst("(?i)^Bearer ", "");
    }
}
