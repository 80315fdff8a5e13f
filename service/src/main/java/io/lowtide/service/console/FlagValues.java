package io.lowtide.service.console;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of flags. Those of lowtide.yaml's keys are read alike. */
public final class FlagValues {
    private FlagValues() {}

    public static CommandLine withConverters(CommandLine line) {
        return line.setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .registerConverter(Duration.class, FlagValues::duration)
                .registerConverter(JsonNode.class, FlagValues::yaml);
    }

    private static JsonNode yaml(String text) {
        try {
            return SettingsFile.inline(text);
        } catch (InputException e) {
            throw new TypeConversionException(e.getMessage());
        }
    }

    public static Duration duration(String text) {
        Matcher parts = Pattern.compile("(\\d{1,6})([smhdw])").matcher(text);
        if (!parts.matches()) {
            throw new TypeConversionException("'" + text + "' is not a span such as 90s, 15m, 12h or 7d");
        }
        return Duration.ofSeconds(Long.parseLong(parts.group(1))
                * List.of(1, 60, 3600, 86_400, 604_800).get("smhdw".indexOf(parts.group(2))));
    }

    /** Checks a span that is sent in an operator's command. Null stands for the default. */
    public static void requireSpan(String flag, @Nullable Duration span) {
        InputException.require(
                span == null || (!span.isZero() && span.compareTo(Duration.ofDays(366)) <= 0),
                flag + " must be from 1s to 366d");
    }

    public static Path path(String place) {
        try {
            return Path.of(place);
        } catch (InvalidPathException e) {
            throw new InputException(place, "this is no path that Java can open; is the locale UTF-8?");
        }
    }
}
