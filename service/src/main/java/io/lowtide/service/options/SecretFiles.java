package io.lowtide.service.options;

import io.lowtide.config.Secrets;
import io.lowtide.service.console.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Finds the files that hold a service's secrets. */
public final class SecretFiles {
    /** A JAAS line holds a secret only if it has such an option. Lines for Kerberos or cloud roles have none. */
    private static final Pattern JAAS_SECRET =
            Pattern.compile("(?i)(password|secret|token)\\w*\\s*=\\s*+(?![\"']?\\$\\{)");

    private SecretFiles() {}

    public static Set<Path> of(Path serviceFile, KafkaOptions options) {
        Set<Path> secret = new TreeSet<>();
        options.clientConfig()
                .filter(unused -> options.inClientConfig().entrySet().stream().anyMatch(SecretFiles::secretInPlace))
                .ifPresent(secret::add);
        if (!misplaced(options).isEmpty()) {
            secret.add(serviceFile);
        }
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

    /** A complaint for each secret that is written in lowtide.yaml itself. */
    public static List<String> misplaced(KafkaOptions options) {
        return options.inServiceFile().entrySet().stream()
                .filter(SecretFiles::secretInPlace)
                .map(setting -> complaint(setting.getKey()))
                .sorted()
                .toList();
    }

    static String complaint(String name) {
        return "client." + name + " is a secret; put it in a file or a variable, and name that as " + name + ".file or "
                + name + ".env";
    }

    private static boolean refersToSecret(String key, String suffix) {
        return key.endsWith(suffix) && Secrets.isSecret(key.substring(0, key.length() - suffix.length()));
    }

    private static boolean secretInPlace(Map.Entry<String, String> setting) {
        String value = setting.getValue().strip();
        if (setting.getKey().endsWith("jaas.config")) {
            return JAAS_SECRET.matcher(value).find();
        }
        // Kafka's config providers fill in a value such as ${file:...} from elsewhere.
        return (Secrets.isSecret(setting.getKey()) && !value.isEmpty() && !value.startsWith("${"))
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
