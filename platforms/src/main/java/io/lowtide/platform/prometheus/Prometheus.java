package io.lowtide.platform.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.client.UnreachableException;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Tls;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.kafka.common.errors.InterruptException;

/** A client of Prometheus' HTTP API. Its failures are {@link UnreachableException}s that hold no secret. */
public final class Prometheus {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Endpoint endpoint;
    private final Map<String, ?> settings;
    private final HttpClient http;

    /** One series of an answer. A label that it lacks is empty. Only finite values from 0 up are kept. */
    public record Series(String app, String server, NavigableMap<Long, Double> valuesByMs) {}

    /** The settings are {@code prometheus.bearer.token}, {@code prometheus.basic.auth.user.info} and {@code prometheus.ssl.*}. */
    public Prometheus(String url, Map<String, ?> settings) {
        this.settings = settings;
        endpoint = Endpoint.parse(url, "the address of Prometheus");
        http = Tls.httpClient(settings, "prometheus.");
    }

    public String url() {
        return endpoint.url();
    }

    /** Prometheus' own clock, so that no other needs to agree with it. */
    public long nowMs() {
        return Math.round(
                1000 * call("query", Map.of("query", "time()")).path(0).asDouble());
    }

    public List<Series> instant(String query, long timeMs) {
        return series(call("query", Map.of("query", query, "time", seconds(timeMs))));
    }

    public List<Series> range(String query, long startMs, long endMs, long stepMs) {
        return series(call(
                "query_range",
                Map.of("query", query, "start", seconds(startMs), "end", seconds(endMs), "step", seconds(stepMs))));
    }

    private static String seconds(long millis) {
        return BigDecimal.valueOf(millis, 3).toPlainString();
    }

    private static List<Series> series(JsonNode result) {
        List<Series> all = new ArrayList<>();
        for (JsonNode series : result) {
            NavigableMap<Long, Double> values = new TreeMap<>();
            for (JsonNode point : series.has("values") ? series.path("values") : List.of(series.path("value"))) {
                double value = point.path(1).asDouble(Double.NaN);
                if (value >= 0 && Double.isFinite(value)) {
                    values.put(Math.round(1000 * point.path(0).asDouble()), value);
                }
            }
            all.add(new Series(
                    series.path("metric").path("app").asText(),
                    series.path("metric").path("server").asText(),
                    values));
        }
        return all;
    }

    private JsonNode call(String route, Map<String, String> form) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(endpoint.url() + "/api/v1/" + route))
                .timeout(Duration.ofSeconds(route.equals("query") ? 20 : 130))
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString(form.entrySet().stream()
                        .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                        .collect(Collectors.joining("&"))));
        try {
            authorization().ifPresent(value -> request.header("Authorization", value));
        } catch (IllegalArgumentException e) {
            throw failure("prometheus.bearer.token holds a character that a header cannot");
        }
        try {
            HttpResponse<byte[]> response = http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
            int status = response.statusCode();
            if (status == 401 || status == 403) {
                throw failure("it refused the credentials (HTTP " + status + ")");
            }
            return result(response);
        } catch (IOException e) {
            throw failure(Endpoint.describe(e));
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private JsonNode result(HttpResponse<byte[]> response) throws IOException {
        JsonNode body;
        try {
            body = JSON.readTree(response.body());
        } catch (JsonProcessingException e) {
            body = JSON.missingNode();
        }
        if (!body.path("status").asText().equals("success")) {
            throw failure(
                    body.path("error").asText("its answer (HTTP " + response.statusCode() + ") is not from its API"));
        }
        for (JsonNode warning : body.path("warnings")) {
            // A partial answer could make a busy server look empty.
            if (!warning.asText().startsWith("PromQL info")) {
                throw failure("its answer may be partial: " + warning.asText());
            }
        }
        return body.path("data").path("result");
    }

    private Optional<String> authorization() {
        Object token = settings.get("prometheus.bearer.token");
        return token != null
                ? Optional.of("Bearer " + token.toString().strip())
                : Optional.ofNullable(settings.get("prometheus.basic.auth.user.info"))
                        .map(info -> info.toString().strip())
                        .or(() -> Optional.ofNullable(endpoint.userInfo()))
                        .map(Endpoint::basicAuthorization);
    }

    private UnreachableException failure(String cause) {
        return new UnreachableException("cannot use Prometheus at " + endpoint + ": " + cause);
    }
}
