package io.lowtide.config;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import java.nio.file.Path;
import java.util.Map;

/** A secret among the client settings: in place, in a file, or in an environment variable. */
public final class Secrets {
    private Secrets() {}

    /** From {@code NAME.file}, {@code NAME.env} or {@code NAME}. Empty if none is given. Throws {@link InputException}. */
    public static String get(Map<String, String> settings, String name) {
        String file = settings.get(name + ".file");
        if (file != null) {
            return Source.of(Path.of(file.strip()))
                    .wholeText(8192)
                    .lines()
                    .findFirst()
                    .orElse("");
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
