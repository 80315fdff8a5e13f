package io.lowtide.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** A base URL split from the credentials in it, so that messages can name it. */
public record Endpoint(String url, @Nullable String userInfo) {
    /** Throws {@link ConfigException} unless the text is an HTTP or HTTPS URL. */
    public static Endpoint parse(String text, String what) {
        Matcher parts = Pattern.compile("(?i)(https?://)(?:(.*)@)?([^?#@]+?)/*").matcher(text.strip());
        try {
            if (parts.matches() && new URI(parts.group(1) + parts.group(3)).getHost() != null) {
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

    /** The JDK gives no message for a refused connection. */
    public static String describe(IOException failure) {
        return failure instanceof ConnectException ? "no connection" : String.valueOf(failure.getMessage());
    }

    @Override
    public String toString() {
        return url;
    }
}
