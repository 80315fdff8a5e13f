package io.lowtide.http;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.apache.kafka.common.config.ConfigException;

/** Trusts a server by its certificate's fingerprint or by a CA, and says how to mend a refusal. */
final class CertificateCheck implements X509TrustManager {
    private static final HexFormat HEX = HexFormat.ofDelimiter(":").withUpperCase();

    private final String prefix;
    private final Set<String> fingerprints = new HashSet<>();
    private final X509TrustManager authorities;

    CertificateCheck(Map<String, String> settings, String prefix) {
        this.prefix = prefix;
        for (String text : settings.getOrDefault(prefix + "fingerprint", "").split("[\\s,]+", -1)) {
            String digits = text.replace(":", "");
            if (digits.matches("\\p{XDigit}{64}")) {
                fingerprints.add(HEX.formatHex(HexFormat.of().parseHex(digits)));
            } else if (!text.isEmpty()) {
                throw new ConfigException(
                        prefix
                                + "fingerprint must be SHA-256 fingerprints of 64 hexadecimal digits, with commas between them");
            }
        }
        String file = settings.get(prefix + "ca.file");
        if (file != null && pinned()) {
            throw new ConfigException("give either " + prefix + "ca.file or " + prefix + "fingerprint");
        }
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
            factory.init(file == null ? null : read(Path.of(file.strip())));
            authorities = (X509TrustManager) factory.getTrustManagers()[0];
        } catch (IOException | GeneralSecurityException e) {
            throw new ConfigException(prefix + "ca.file " + file + " cannot be read as certificates in PEM");
        }
    }

    private static KeyStore read(Path file) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        try (InputStream in = Files.newInputStream(file)) {
            for (Certificate certificate :
                    CertificateFactory.getInstance("X.509").generateCertificates(in)) {
                store.setCertificateEntry("ca" + store.size(), certificate);
            }
        }
        if (store.size() == 0) {
            throw new CertificateException();
        }
        return store;
    }

    boolean pinned() {
        return !fingerprints.isEmpty();
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        String seen;
        try {
            seen = HEX.formatHex(MessageDigest.getInstance("SHA-256").digest(chain[0].getEncoded()));
        } catch (GeneralSecurityException e) {
            throw new CertificateException(e);
        }
        if (fingerprints.contains(seen)) {
            return;
        }
        String remedy =
                "; give its CA as " + prefix + "ca.file, or compare and add to " + prefix + "fingerprint: " + seen;
        if (pinned()) {
            throw new CertificateException("its certificate is not among those pinned" + remedy);
        }
        try {
            authorities.checkServerTrusted(chain, authType);
        } catch (CertificateException e) {
            throw new CertificateException("its certificate is not trusted" + remedy);
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        throw new CertificateException("this is no server");
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return authorities.getAcceptedIssuers();
    }
}
