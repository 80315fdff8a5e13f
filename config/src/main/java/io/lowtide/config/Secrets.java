package io.lowtide.config;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;

/** A secret among the client settings: in place, in a file, or in an environment variable. */
public final class Secrets {
    private static final Pattern NAME = Pattern.compile(
            ".*(password|passphrase|token|secret|user\\.info|jaas\\.config|keystore\\.key)|webhook\\.url");

    private Secrets() {}

    /** Whether the setting of this name holds a secret. */
    public static boolean isSecret(String name) {
        return NAME.matcher(name).matches();
    }

    /** From {@code NAME.file}, {@code NAME.env} or {@code NAME}. Empty if none is given. Throws {@link InputException}. */
    public static String get(Map<String, String> settings, String name) {
        String file = settings.get(name + ".file");
        if (file != null) {
            String text = Source.of(Path.of(file.strip())).wholeText(65_536);
            // A key in PEM is the one secret of several lines.
            return name.endsWith(".key") ? text : text.lines().findFirst().orElse("");
        }
        String variable = settings.get(name + ".env");
        if (variable == null) {
            return settings.getOrDefault(name, "");
        }
        String value = System.getenv(variable.strip());
        if (value == null) {
            throw new InputException(
                    name + " is to come from the environment variable " + variable.strip() + ", which is not set");
        }
        return value;
    }
}
