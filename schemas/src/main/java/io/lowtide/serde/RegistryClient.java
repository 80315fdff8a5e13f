package io.lowtide.serde;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Tls;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.SerializationException;
import org.jspecify.annotations.Nullable;

/** The part of Confluent's Schema Registry REST API that the serde needs. It takes Confluent's setting names. */
public final class RegistryClient {
    public static final String URL_SETTING = "schema.registry.url";
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final List<Endpoint> endpoints = new ArrayList<>();
    private final Map<String, ?> settings;
    private final HttpClient http;

    public RegistryClient(Map<String, ?> settings) {
        this.settings = settings;
        for (String url : setting(URL_SETTING, "").split(",", -1)) {
            endpoints.add(Endpoint.parse(url, URL_SETTING));
        }
        http = Tls.httpClient(settings, "schema.registry.");
    }

    /** Throws {@link RegistryUnavailableException} unless the registry answers. */
    public void ping() {
        HttpResponse<String> response = call("/subjects", null);
        if (response.statusCode() != 200) {
            throw unavailable(response);
        }
    }

    /** The schema's id in a subject. If it may not be registered, it must be there already. */
    public int idOf(String subject, Schema schema, boolean register) {
        String path = "/subjects/" + URLEncoder.encode(subject, UTF_8) + (register ? "/versions" : "");
        HttpResponse<String> response = call(
                path, JSON.createObjectNode().put("schema", schema.toString()).toString());
        JsonNode body = body(response);
        if (response.statusCode() != 200 || !body.path("id").isInt()) {
            throw new SerializationException("the schema registry has no id for " + schema.getName() + " in subject "
                    + subject + ": " + body.path("message").asText("HTTP " + response.statusCode()));
        }
        return body.path("id").intValue();
    }

    /** Throws {@link SerializationException} if the registry says that it has no such Avro schema. */
    public Schema schemaOf(int id) {
        HttpResponse<String> response = call("/schemas/ids/" + id, null);
        JsonNode body = body(response);
        // A bare 404 may come from a proxy, and says nothing of the record.
        if (body.path("error_code").asInt() == 40403) {
            throw new SerializationException("the schema registry has no schema with id " + id);
        }
        if (!body.path("schema").isTextual()) {
            throw unavailable(response);
        }
        try {
            return new Schema.Parser().parse(body.path("schema").textValue());
        } catch (RuntimeException e) {
            throw new SerializationException("schema " + id + " is not a self-contained Avro schema");
        }
    }

    private HttpResponse<String> call(String path, @Nullable String body) {
        String trouble = "";
        for (Endpoint endpoint : endpoints) {
            HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(endpoint.url() + path))
                    .timeout(TIMEOUT)
                    .header("Content-Type", "application/vnd.schemaregistry.v1+json");
            authorization(endpoint).ifPresent(value -> request.header("Authorization", value));
            if (body != null) {
                request.POST(HttpRequest.BodyPublishers.ofString(body));
            }
            try {
                HttpResponse<String> response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
                int status = response.statusCode();
                if (status == 200 || status == 404 || status == 409 || status == 422) {
                    return response;
                }
                trouble = status == 401 || status == 403
                        ? "it refused the credentials (HTTP " + status + ")"
                        : "HTTP " + status;
            } catch (IOException e) {
                trouble = Endpoint.describe(e);
            } catch (InterruptedException e) {
                throw new InterruptException(e);
            }
        }
        throw unavailable(trouble);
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

    private JsonNode body(HttpResponse<String> response) {
        try {
            return JSON.readTree(response.body());
        } catch (JsonProcessingException e) {
            throw unavailable(response);
        }
    }

    private RegistryUnavailableException unavailable(HttpResponse<String> response) {
        return unavailable("its answer (HTTP " + response.statusCode() + ") is not a registry's");
    }

    private RegistryUnavailableException unavailable(String trouble) {
        return new RegistryUnavailableException("cannot use the schema registry at "
                + endpoints.stream().map(Endpoint::url).collect(Collectors.joining(", ")) + ": " + trouble);
    }
}
