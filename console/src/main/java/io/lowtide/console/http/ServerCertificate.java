package io.lowtide.console.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayInputStream;
import java.net.InetAddress;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.net.ssl.SSLContext;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.security.ssl.DefaultSslEngineFactory;
import org.slf4j.LoggerFactory;

/** The certificate and key with which a server speaks HTTPS. */
public final class ServerCertificate {
    private static final int DNS_NAME = 2;
    private static final int IP_ADDRESS = 7;

    private final SSLContext context;
    private final List<String> names = new ArrayList<>();

    /** Both are PEM text, and the key is in PKCS #8 without a password. Throws {@link ConfigException}. */
    public ServerCertificate(String chain, String key) {
        if (!key.contains("BEGIN PRIVATE KEY")) {
            throw new ConfigException(
                    "the key must begin with BEGIN PRIVATE KEY; 'openssl pkcs8 -topk8 -nocrypt -in OLD -out NEW' converts one");
        }
        try {
            X509Certificate leaf = (X509Certificate) CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(chain.getBytes(UTF_8)));
            for (List<?> name : requireNonNullElse(leaf.getSubjectAlternativeNames(), List.<List<?>>of())) {
                if (name.get(0).equals(DNS_NAME) || name.get(0).equals(IP_ADDRESS)) {
                    names.add(String.valueOf(name.get(1)).toLowerCase(Locale.ROOT));
                }
            }
            DefaultSslEngineFactory factory = new DefaultSslEngineFactory();
            factory.configure(new ConfigDef()
                    .withClientSslSupport()
                    .parse(Map.of(
                            "ssl.keystore.type",
                            "PEM",
                            "ssl.keystore.certificate.chain",
                            chain,
                            "ssl.keystore.key",
                            key)));
            context = factory.sslContext();
            requirePair(leaf, (java.security.PrivateKey) factory.keystore().getKey("kafka", null));
        } catch (GeneralSecurityException | org.apache.kafka.common.errors.InvalidConfigurationException e) {
            throw new ConfigException(
                    "the certificate or the key cannot be read as PEM, with RSA or an elliptic curve");
        }
        if (names.isEmpty()) {
            throw new ConfigException("the certificate names no host in subjectAltName, so no browser would accept it");
        }
    }

    /** Checks that the key belongs to the certificate. A mismatch would otherwise show only as failed handshakes. */
    private static void requirePair(X509Certificate leaf, java.security.PrivateKey key)
            throws GeneralSecurityException {
        java.security.Signature signature = java.security.Signature.getInstance(
                key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "SHA256with" + key.getAlgorithm());
        signature.initSign(key);
        byte[] signed = signature.sign();
        try {
            signature.initVerify(leaf.getPublicKey());
            if (signature.verify(signed)) {
                return;
            }
        } catch (GeneralSecurityException e) {
            LoggerFactory.getLogger(ServerCertificate.class).debug("The key is of another kind or size", e);
        }
        throw new ConfigException("the key is not that of the first certificate");
    }

    SSLContext context() {
        return context;
    }

    /** Whether the certificate covers a host, given as in a URL without the port. It does no DNS lookup. */
    public boolean names(String host) {
        String wanted = host.toLowerCase(Locale.ROOT);
        if (wanted.matches("\\[[0-9a-f.]*:[0-9a-f:.]*]")) {
            try {
                return names.contains(InetAddress.getByName(wanted).getHostAddress());
            } catch (java.net.UnknownHostException e) {
                return false;
            }
        }
        return names.contains(wanted) || names.contains(wanted.replaceFirst("^[\\w-]+\\.", "*."));
    }
}
