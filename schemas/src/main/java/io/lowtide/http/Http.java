package io.lowtide.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpRetryException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Blocking HTTP calls. Thread-safe.
 *
 * <p>It stands on {@link HttpURLConnection}, because the JDK's newer client refuses host names with an underscore, and
 * hides the status line, in which Proxmox says what went wrong.
 */
public final class Http {
    private static final int CONNECT_MS = 4000;
    private static final int MOST_BYTES = 512 << 20;
    private static final ObjectMapper JSON = new ObjectMapper();

    /** The body is null for a request without one. */
    public record Request(
            String method,
            String url,
            Map<String, String> headers,
            @Nullable String body,
            Duration limit) {}

    /** The reason is the text of the status line. The names of the headers are in lower case. */
    @SuppressWarnings("ArrayRecordComponent") // Replies are never compared, and a copy of a large one would be waste.
    public record Reply(int status, String reason, byte[] body, Map<String, String> headers) {
        /** A missing node if the body is not JSON. */
        public JsonNode json() {
            try {
                return JSON.readTree(body);
            } catch (IOException e) {
                return JSON.missingNode();
            }
        }
    }

    /** What a driver needs of HTTP, so that a simulation can stand in for the network. */
    public interface Transport {
        Reply send(Request request) throws IOException;
    }

    /** The request never reached the server, so it can have had no effect. */
    public static final class NotSentException extends IOException {
        private static final long serialVersionUID = 1;

        private final boolean tlsFailed;

        public NotSentException(String message, boolean tlsFailed) {
            super(message);
            this.tlsFailed = tlsFailed;
        }

        /** Whether the server was reached, and its certificate or its TLS was refused. */
        public boolean tlsFailed() {
            return tlsFailed;
        }
    }

    private Http() {}

    /** It follows no redirect, and never sends a request with a body twice. */
    public static Transport transport(Tls tls) {
        return request -> send(request, tls);
    }

    public static String form(Map<String, String> fields) {
        return new TreeMap<>(fields)
                .entrySet().stream()
                        .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                        .collect(Collectors.joining("&"));
    }

    private static Reply send(Request request, Tls tls) throws IOException {
        String text = request.body();
        byte[] body = text == null ? null : text.getBytes(UTF_8);
        HttpURLConnection connection = connect(request, body, tls);
        try {
            if (body != null) {
                try (OutputStream out = connection.getOutputStream()) {
                    out.write(body);
                }
            }
            int status = connection.getResponseCode();
            try (InputStream in = status >= 400 ? connection.getErrorStream() : connection.getInputStream()) {
                return new Reply(
                        status,
                        requireNonNullElse(connection.getResponseMessage(), ""),
                        in == null ? new byte[0] : in.readNBytes(MOST_BYTES),
                        headers(connection));
            }
        } catch (HttpRetryException e) {
            // The JDK throws this when the credentials are refused and it may not resend the request.
            return new Reply(e.responseCode(), "", new byte[0], Map.of());
        } catch (IOException e) {
            connection.disconnect();
            throw e;
        }
    }

    private static Map<String, String> headers(HttpURLConnection connection) {
        Map<String, String> headers = new TreeMap<>();
        connection.getHeaderFields().forEach((name, values) -> {
            if (name != null) {
                headers.put(name.toLowerCase(Locale.ROOT), values.get(0));
            }
        });
        return headers;
    }

    private static HttpURLConnection connect(Request request, byte @Nullable [] body, Tls tls) throws NotSentException {
        try {
            HttpURLConnection connection =
                    (HttpURLConnection) new URI(request.url()).toURL().openConnection();
            if (connection instanceof HttpsURLConnection secure && tls.sockets() != null) {
                secure.setSSLSocketFactory(tls.sockets());
                if (tls.pinned()) {
                    // The fingerprint has identified the server. A BMC's certificate seldom has its name in it.
                    secure.setHostnameVerifier((host, session) -> true);
                }
            }
            connection.setRequestMethod(request.method());
            connection.setInstanceFollowRedirects(false);
            connection.setConnectTimeout(CONNECT_MS);
            connection.setReadTimeout((int) request.limit().toMillis());
            connection.setRequestProperty("Accept", "*/*");
            request.headers().forEach(connection::setRequestProperty);
            if (body != null) {
                connection.setDoOutput(true);
                connection.setFixedLengthStreamingMode(body.length);
            }
            connection.connect();
            return connection;
        } catch (IllegalArgumentException | URISyntaxException e) {
            // The cause would quote the text, which may be a secret.
            throw new NotSentException("the address or a credential holds a character that HTTP does not allow", false);
        } catch (IOException e) {
            throw new NotSentException(Endpoint.describe(e), e instanceof SSLException);
        }
    }
}
