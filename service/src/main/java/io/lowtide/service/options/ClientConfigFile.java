package io.lowtide.service.options;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The properties file of --client-config. */
public final class ClientConfigFile {
    private ClientConfigFile() {}

    /** Its settings as they are written, or none without a file. Throws {@link InputException}. */
    public static Map<String, String> read(@Nullable Path path) {
        Map<String, String> settings = new HashMap<>();
        if (path != null) {
            Properties file = new Properties();
            try {
                file.load(new StringReader(Source.of(path).wholeText(1 << 20)));
            } catch (IOException | IllegalArgumentException e) {
                throw new InputException(
                        path.toString(), "a backslash starts a malformed escape; write a plain one as two");
            }
            file.stringPropertyNames().forEach(name -> settings.put(name, file.getProperty(name)));
        }
        return settings;
    }
}
