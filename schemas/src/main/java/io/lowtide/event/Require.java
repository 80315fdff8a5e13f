package io.lowtide.event;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Checks of single fields. Each throws {@link InvalidEventException}. */
public final class Require {
    /** It does not match a single space, which needs no replacing. */
    private static final Pattern BREAKS = Pattern.compile("[ \\p{Cc}]{2,}|\\p{Cc}");

    private Require() {}

    public static void that(boolean holds, String otherwise) {
        if (!holds) {
            throw new InvalidEventException(otherwise);
        }
    }

    public static void name(String field, @Nullable String value) {
        text(field, value, Limits.NAME_BYTES);
    }

    static void nameIfGiven(String field, @Nullable String value) {
        if (value != null) {
            name(field, value);
        }
    }

    static void causeIfGiven(String field, @Nullable String cause) {
        if (cause != null) {
            text(field, cause, Limits.CAUSE_BYTES);
        }
    }

    static void labels(String field, List<String> values, int most) {
        count(field, values, most);
        values.forEach(value -> text(field, value, Limits.LABEL_BYTES));
    }

    static void text(String field, @Nullable String value, int maxBytes) {
        if (value == null || value.isBlank()) {
            throw new InvalidEventException(field + " is empty");
        }
        if (value.length() * 3L > maxBytes && value.getBytes(UTF_8).length > maxBytes) {
            throw new InvalidEventException(field + " is longer than " + maxBytes + " bytes");
        }
        for (int i = 0; i < value.length(); i++) {
            if (Character.isISOControl(value.charAt(i))) {
                throw new InvalidEventException(field + " holds a control character");
            }
        }
    }

    static void count(String field, Collection<?> values, int most) {
        if (values.size() > most) {
            throw new InvalidEventException(field + " has " + values.size() + " entries; the limit is " + most);
        }
    }

    static void quantity(String field, @Nullable Double value) {
        if (value != null) {
            range(field, value, 0, Limits.QUANTITY);
        }
    }

    public static void range(String field, double value, double least, double most) {
        if (!(value >= least && value <= most)) {
            throw new InvalidEventException(
                    field + " is " + plain(value) + "; it must be from " + plain(least) + " to " + plain(most));
        }
    }

    private static String plain(double value) {
        return Math.abs(value) < 1e18
                ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
                : Double.toString(value);
    }

    /** A platform's message as one line that is short enough for an event. */
    public static String oneLine(String text) {
        String line = BREAKS.matcher(text).replaceAll(" ").strip();
        // Room for a certificate's fingerprint and a remedy, yet within the size limit at three bytes a character.
        return line.length() > 330 ? line.substring(0, 329) + "…" : line;
    }
}
