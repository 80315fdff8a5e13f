package io.lowtide.service.options;

import io.lowtide.service.console.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Finds the files that hold a service's secrets. */
public final class SecretFiles {
    private static final Pattern SECRET_KEY =
            Pattern.compile(".*(password|token|secret|user\\.info|jaas\\.config|keystore\\.key)|webhook\\.url");

    /** A JAAS line holds a secret only if it has such an option. Lines for Kerberos or cloud roles have none. */
    private static final Pattern JAAS_SECRET =
            Pattern.compile("(?i)(password|secret|token)\\w*\\s*=\\s*+(?![\"']?\\$\\{)");

    private SecretFiles() {}

    public static Set<Path> of(Path serviceFile, KafkaOptions options) {
        Set<Path> secret = new TreeSet<>();
        options.clientConfig()
                .filter(unused -> options.inClientConfig().entrySet().stream().anyMatch(SecretFiles::secretInPlace))
                .ifPresent(secret::add);
        options.writtenSettings().forEach((key, value) -> {
            if (refersToSecret(key, ".file")) {
                secret.add(Path.of(value.strip()));
            }
            // The systemd unit takes its variables from this file.
            if (refersToSecret(key, ".env")) {
                secret.add(serviceFile.resolveSibling("environment"));
            }
        });
        secret.removeIf(file -> !Files.isRegularFile(file));
        return secret;
    }

    private static boolean refersToSecret(String key, String suffix) {
        return key.endsWith(suffix)
                && SECRET_KEY
                        .matcher(key.substring(0, key.length() - suffix.length()))
                        .matches();
    }

    private static boolean secretInPlace(Map.Entry<String, String> setting) {
        String value = setting.getValue().strip();
        if (setting.getKey().endsWith("jaas.config")) {
            return JAAS_SECRET.matcher(value).find();
        }
        // Kafka's config providers fill in a value such as ${file:...} from elsewhere.
        return (SECRET_KEY.matcher(setting.getKey()).matches() && !value.isEmpty() && !value.startsWith("${"))
                || !value.equals(Terminal.withoutSecrets(value));
    }

    public static boolean worldReadable(Path file) {
        try {
            return Files.getPosixFilePermissions(file).contains(PosixFilePermission.OTHERS_READ);
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
    }
}
