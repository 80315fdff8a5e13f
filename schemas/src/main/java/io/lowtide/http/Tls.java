package io.lowtide.http;

import java.security.GeneralSecurityException;
import java.util.HashMap;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.security.ssl.DefaultSslEngineFactory;
import org.jspecify.annotations.Nullable;

/** Whom an HTTPS client trusts. Without sockets of its own, that is the system's CAs. */
public record Tls(@Nullable SSLSocketFactory sockets, boolean pinned) {

    /** Reads Kafka's own {@code ssl.*} settings under a prefix. */
    public static Tls fromKafkaSettings(Map<String, ?> settings, String prefix) {
        Map<String, Object> ssl = new HashMap<>();
        settings.forEach((name, value) -> {
            if (name.startsWith(prefix + "ssl.")) {
                ssl.put(name.substring(prefix.length()), value);
            }
        });
        if (ssl.isEmpty()) {
            return new Tls(null, false);
        }
        DefaultSslEngineFactory factory = new DefaultSslEngineFactory();
        factory.configure(new ConfigDef().withClientSslSupport().parse(ssl));
        return new Tls(factory.sslContext().getSocketFactory(), false);
    }

    /** Trusts the {@code fingerprint} or {@code ca.file} under a prefix, or else the system's CAs. Throws {@link ConfigException}. */
    public static Tls fromCaOrFingerprint(Map<String, String> settings, String prefix) {
        CertificateCheck check = new CertificateCheck(settings, prefix);
        try {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, new TrustManager[] {check}, null);
            return new Tls(context.getSocketFactory(), check.pinned());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
