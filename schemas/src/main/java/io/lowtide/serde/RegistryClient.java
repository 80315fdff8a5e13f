package io.lowtide.serde;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Http;
import io.lowtide.http.Tls;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.SerializationException;
import org.jspecify.annotations.Nullable;

/** The part of Confluent's Schema Registry REST API that the serde needs. It takes Confluent's setting names. */
public final class RegistryClient {
    public static final String URL_SETTING = "schema.registry.url";
    private static final ObjectMapper JSON = new ObjectMapper();

    /** The first is short, so that one hung address of several costs little. The second is for a busy registry. */
    private static final List<Duration> TIMEOUTS = List.of(Duration.ofSeconds(5), Duration.ofSeconds(30));

    private final List<Endpoint> endpoints = new ArrayList<>();
    private final Map<String, ?> settings;
    private final Http.Transport http;

    /** A route that has worked before. It shows whether the registry refuses one schema or everything. */
    private volatile String knownRoute = "/subjects";

    public RegistryClient(Map<String, ?> settings) {
        this.settings = settings;
        for (String url : setting(URL_SETTING, "").split(",", -1)) {
            endpoints.add(Endpoint.parse(url, URL_SETTING));
        }
        http = Http.transport(Tls.fromKafkaSettings(settings, "schema.registry."));
    }

    /** Throws {@link RegistryUnavailableException} unless the registry answers. */
    public void ping() {
        require(call("/subjects", null, false));
    }

    private void require(Http.Reply reply) {
        if (reply.status() != 200) {
            throw unavailable(reply);
        }
    }

    /** The schema's id in a subject. If it may not be registered, it must be there already. */
    public int idOf(String subject, Schema schema, boolean register) {
        String path = "/subjects/" + URLEncoder.encode(subject, UTF_8) + (register ? "/versions" : "");
        Http.Reply reply = call(
                path, JSON.createObjectNode().put("schema", schema.toString()).toString(), false);
        JsonNode body = body(reply);
        if (reply.status() != 200 || !body.path("id").isInt()) {
            throw new SerializationException("the schema registry has no id for " + schema.getName() + " in subject "
                    + subject + ": " + body.path("message").asText("HTTP " + reply.status()));
        }
        return body.path("id").intValue();
    }

    /**
     * Looks a schema up by its number, or by the {@link UUID} that Confluent's newer clients use. Throws
     * {@link SerializationException} if the registry says that it has no such Avro schema, or will not give it.
     */
    Schema schemaOf(Object id) {
        String route = (id instanceof UUID ? "/schemas/guids/" : "/schemas/ids/") + id;
        String name = (id instanceof UUID ? "GUID " : "id ") + id;
        Http.Reply reply = call(route, null, true);
        // A bare 404 may come from a proxy, and says nothing of the record.
        if (reply.json().path("error_code").asInt() == 40403) {
            throw new SerializationException("the schema registry has no schema with " + name);
        }
        // For an unknown id, a registry with access rules answers 403. One without GUIDs answers 404 for any GUID.
        if (reply.status() == 403 || (reply.status() == 404 && id instanceof UUID)) {
            // If a route that worked before fails too, this is an outage and not a bad record.
            require(call(knownRoute, null, false));
            throw new SerializationException(
                    "the schema registry does not give the schema with " + name + " (HTTP " + reply.status() + ")");
        }
        JsonNode text = body(reply).path("schema");
        if (!text.isTextual()) {
            throw unavailable(reply);
        }
        knownRoute = knownRoute.equals("/subjects") ? route : knownRoute;
        try {
            return new Schema.Parser().parse(text.textValue());
        } catch (RuntimeException e) {
            throw new SerializationException("the schema with " + name + " is not a self-contained Avro schema");
        }
    }

    private Http.Reply call(String path, @Nullable String body, boolean forbiddenIsAnswer) {
        String trouble = "";
        List<Endpoint> left = endpoints;
        for (Duration timeout : TIMEOUTS) {
            List<Endpoint> slow = new ArrayList<>();
            for (Endpoint endpoint : left) {
                try {
                    Http.Reply reply = send(endpoint, path, body, timeout);
                    int status = reply.status();
                    if (status == 200
                            || status == 404
                            || status == 409
                            || status == 422
                            || (status == 403 && forbiddenIsAnswer)) {
                        return reply;
                    }
                    trouble = status == 401 || status == 403
                            ? "it refused the credentials (HTTP " + status + ")"
                            : "HTTP " + status;
                } catch (IOException e) {
                    trouble = Endpoint.describe(e);
                    if (e instanceof SocketTimeoutException) {
                        slow.add(endpoint);
                    }
                }
            }
            left = slow;
        }
        throw unavailable(trouble);
    }

    private Http.Reply send(Endpoint endpoint, String path, @Nullable String body, Duration timeout)
            throws IOException {
        Map<String, String> headers = new HashMap<>(Map.of("Content-Type", "application/vnd.schemaregistry.v1+json"));
        authorization(endpoint).ifPresent(value -> headers.put("Authorization", value));
        return http.send(
                new Http.Request(body == null ? "GET" : "POST", endpoint.url() + path, headers, body, timeout));
    }

    private Optional<String> authorization(Endpoint endpoint) {
        String token = setting("bearer.auth.token", "");
        if (!token.isEmpty()) {
            return Optional.of("Bearer " + token);
        }
        String configured = setting("basic.auth.user.info", setting("schema.registry.basic.auth.user.info", ""));
        String userInfo = switch (setting(
                "basic.auth.credentials.source", configured.isEmpty() ? "URL" : "USER_INFO")) {
            case "URL" -> endpoint.userInfo();
            case "USER_INFO" -> configured;
            case "SASL_INHERIT" -> jaas("username") + ":" + jaas("password");
            default ->
                throw new ConfigException("basic.auth.credentials.source must be URL, USER_INFO or SASL_INHERIT");
        };
        return Optional.ofNullable(userInfo).map(Endpoint::basicAuthorization);
    }

    private String jaas(String option) {
        Matcher value = Pattern.compile(option + "\\s*=\\s*([\"'])(.*?)\\1").matcher(setting("sasl.jaas.config", ""));
        return value.find() ? value.group(2) : "";
    }

    private String setting(String name, String otherwise) {
        return Objects.toString(settings.get(name), otherwise).strip();
    }

    private JsonNode body(Http.Reply reply) {
        JsonNode body = reply.json();
        if (body.isMissingNode()) {
            throw unavailable(reply);
        }
        return body;
    }

    private RegistryUnavailableException unavailable(Http.Reply reply) {
        return unavailable("its answer (HTTP " + reply.status() + ") is not a registry's");
    }

    private RegistryUnavailableException unavailable(String trouble) {
        return new RegistryUnavailableException("cannot use the schema registry at "
                + endpoints.stream().map(Endpoint::url).collect(Collectors.joining(", ")) + ": " + trouble);
    }
}
