package io.lowtide.config.text;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a table itself shows of how its numbers are written.
 *
 * @param decimalCommas some cell can only be read with a decimal comma, such as 12,5
 * @param decimalPoints the same with a point
 */
public record Dialect(char separator, boolean decimalCommas, boolean decimalPoints) {
    public static final Dialect JSON = new Dialect(',', false, true);

    private static final Pattern DECIMAL = Pattern.compile("(?:-?\\d+([.,])(?:\\d{1,2}|\\d{4,})|-?0([.,])\\d+) ?%?");

    /** The lines are the first of the table. */
    static Dialect of(char separator, List<String> lines) {
        Pattern cells = Pattern.compile("\"([^\"]*)\"|([^" + separator + "]+)");
        Set<String> marks = lines.stream()
                .flatMap(line -> cells.matcher(line).results())
                .map(cell -> DECIMAL.matcher(
                        requireNonNullElse(cell.group(1), cell.group()).strip()))
                .filter(Matcher::matches)
                .map(number -> requireNonNullElse(number.group(1), number.group(2)))
                .collect(Collectors.toSet());
        return new Dialect(separator, marks.contains(","), marks.contains("."));
    }

    /** The style for sizes, which are mostly whole and in the thousands. The user's own choice comes first. */
    public Numbers forSizes(Numbers given) {
        if (given != Numbers.EITHER) {
            return given;
        }
        return decimalCommas && !decimalPoints
                ? Numbers.COMMA
                : separator == ';' || decimalCommas ? Numbers.WARY : Numbers.STRICT;
    }

    /** The style for measurements that may be in the thousands, and often have three decimals. */
    public Numbers forSamples(Numbers given) {
        if (given != Numbers.EITHER) {
            return given;
        }
        return decimalCommas && !decimalPoints ? Numbers.COMMA : separator == ',' ? Numbers.STRICT : given;
    }
}
