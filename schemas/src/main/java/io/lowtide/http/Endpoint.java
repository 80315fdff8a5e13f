package io.lowtide.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.net.UnknownHostException;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** A base URL split from the credentials in it, so that messages can name it. */
public record Endpoint(String url, @Nullable String userInfo) {
    /** Throws {@link ConfigException} unless the text is an HTTP or HTTPS URL. */
    public static Endpoint parse(String text, String what) {
        Matcher parts = Pattern.compile("(?i)(https?://)(?:(.*)@)?([^?#@]+?)/*").matcher(text.strip());
        try {
            // URI finds no host in a name with an underscore, which containers often have.
            if (parts.matches() && new URI(parts.group(1) + parts.group(3).replace('_', 'x')).getHost() != null) {
                String userInfo = parts.group(2);
                return new Endpoint(
                        parts.group(1) + parts.group(3),
                        userInfo == null ? null : URLDecoder.decode(userInfo.replace("+", "%2B"), UTF_8));
            }
        } catch (URISyntaxException | IllegalArgumentException e) {
            // The cause would quote the text, password and all.
        }
        throw new ConfigException(what + " must be a URL such as http://localhost:8081");
    }

    public static String basicAuthorization(String userInfo) {
        return "Basic " + Base64.getEncoder().encodeToString(userInfo.getBytes(UTF_8));
    }

    /** In plainer words than the JDK's, which for an unknown host are only its name. */
    public static String describe(IOException failure) {
        if (failure instanceof ConnectException || failure instanceof NoRouteToHostException) {
            return "no connection";
        }
        if (failure instanceof UnknownHostException) {
            return "its host name is unknown";
        }
        String message = String.valueOf(failure.getMessage());
        if (message.matches("(?s)No (subject alternative|name matching).*")) {
            return "its certificate is for another name; use that name in the URL, or pin its fingerprint";
        }
        if (failure instanceof SSLException
                && message.matches(
                        "(?is).*(protocol.version|No appropriate protocol|handshake_failure|no cipher suites|DH.*(size|constraints)|algorithm constraints).*")) {
            return "it seems to offer only old TLS, which Java refuses (" + message
                    + "); switch TLS 1.2 on there, or update its firmware";
        }
        return failure instanceof SocketTimeoutException ? "it timed out" : message;
    }

    /** Whether secrets can be sent to it: over TLS, or without leaving this machine. */
    public boolean confidential() {
        return url.matches("(?i)https://.*|http://(localhost|127(\\.\\d{1,3}){3}|\\[::1])(:\\d+)?(/.*)?");
    }

    @Override
    public String toString() {
        return url;
    }
}
