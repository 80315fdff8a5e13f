package io.lowtide.config.text;

import io.lowtide.event.Limits;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Numbers as people write them. Each method throws {@link InputException} at the row's place. */
public enum Numbers {
    /** The comma is the decimal mark. */
    COMMA,
    /** The point is the decimal mark, and a comma groups thousands. */
    POINT,
    /** A lone comma is a decimal mark. */
    EITHER,
    /** Like {@link #EITHER}, but refuses a number such as 1,234, whose comma may group thousands. */
    STRICT,
    /** Like {@link #STRICT}, and refuses 1.234 too. For files from countries where a point groups thousands. */
    WARY;

    private static final Pattern PLAIN = Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,3})?");
    private static final Pattern TWO_WAYS = Pattern.compile("[1-9]\\d{0,2}[,.]\\d{3}");
    private static final Pattern COMMA_GROUPS = Pattern.compile("\\d{1,3}(,\\d{3})+(\\.\\d*)?");
    private static final Pattern POINT_GROUPS = Pattern.compile("[1-9]\\d{0,2}(\\.\\d{3})+(,\\d*)?");
    private static final Pattern SPACES = Pattern.compile("(?<=\\d)[ \\u202f'’](?=\\d{3}(?!\\d))");
    private static final Set<String> MISSING =
            Set.of("", "-", "nan", "null", "na", "n/a", "#n/a", "none", "undefined", "n/e");
    private static final int MOST_CHARS = 60;

    public static boolean missing(String text) {
        return text.isEmpty()
                || (!Character.isDigit(text.charAt(0)) && MISSING.contains(text.toLowerCase(Locale.ROOT)));
    }

    /** The number without its % sign, or NaN if the text is none. */
    public double parse(String text) {
        if (text.length() > MOST_CHARS) {
            return Double.NaN;
        }
        if (this != COMMA && digitsOnly(text)) {
            return Double.parseDouble(text);
        }
        String bare = SPACES.matcher(
                        text.endsWith("%")
                                ? text.substring(0, text.length() - 1)
                                        .replace('\u202f', ' ')
                                        .strip()
                                : text)
                .replaceAll("");
        boolean oneMark = bare.chars().filter(c -> c == ',' || c == '.').count() == 1;
        if (COMMA_GROUPS.matcher(bare).matches() && (this == POINT || (this != COMMA && !oneMark))) {
            bare = bare.replace(",", "");
        } else if (POINT_GROUPS.matcher(bare).matches() && (this == COMMA || (this != POINT && !oneMark))) {
            bare = bare.replace(".", "");
        }
        bare = this == POINT ? bare : bare.replace(',', '.');
        return PLAIN.matcher(bare).matches() ? Double.parseDouble(bare) : Double.NaN;
    }

    /** Whether it is digits with at most one point: the usual case, which needs no regular expression. */
    public static boolean digitsOnly(String text) {
        int points = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '.') {
                points++;
            } else if (c < '0' || c > '9') {
                return false;
            }
        }
        return points <= 1 && text.length() > points;
    }

    /** A quantity from 0 up. */
    public double quantity(String text, String what, Row row) {
        if ((this == WARY || (this == STRICT && text.indexOf(',') >= 0))
                && TWO_WAYS.matcher(text).matches()) {
            throw row.error(
                    what + " is " + InputException.quote(text)
                            + ", in which the mark may group thousands or mark decimals; say which with --decimal point or --decimal comma");
        }
        double value = parse(text);
        if (!(value >= 0 && value <= Limits.QUANTITY)) {
            throw row.error(what
                    + (text.isEmpty()
                            ? " is empty"
                            : " is " + InputException.quote(text)
                                    + (Double.isNaN(value)
                                            ? ", which is not a number"
                                            : value < 0 ? ", which is negative" : ", which is too large")));
        }
        return value + 0.0;
    }

    /** Like {@link #quantity}, but NaN for a cell that says there is no value. */
    public double optional(String text, String what, Row row) {
        return missing(text) ? Double.NaN : quantity(text, what, row);
    }
}
