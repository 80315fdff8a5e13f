package io.lowtide.config.text;

import static java.util.Objects.requireNonNullElse;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a table itself shows of how its numbers are written.
 *
 * @param commaColumns the columns with a cell that can only be read with a decimal comma, such as 12,5
 * @param pointColumns the columns with a cell that can only be read with a decimal point, such as 12.5
 */
public record Dialect(char separator, Set<Integer> commaColumns, Set<Integer> pointColumns) {
    public static final Dialect JSON = new Dialect(',', Set.of(), Set.of());

    static final int HEAD_CHARS = 16_384;
    private static final Pattern DECIMAL = Pattern.compile("(?:-?\\d+([.,])(?:\\d{1,2}|\\d{4,})|-?0([.,])\\d+) ?%?");

    /** Judges by the first {@link #HEAD_CHARS} characters of a table. */
    static Dialect of(char separator, String head) {
        // The last line may be cut in the middle of a number.
        List<String> lines = head.substring(0, head.length() < HEAD_CHARS ? head.length() : head.lastIndexOf('\n') + 1)
                .lines()
                .filter(text -> !text.startsWith("#"))
                .toList();
        Pattern cells = Pattern.compile("(?:\"([^\"]*)\"|([^" + separator + "]*))(?:[" + separator + "]|$)");
        Dialect dialect = new Dialect(separator, new HashSet<>(), new HashSet<>());
        for (String line : lines) {
            Matcher cell = cells.matcher(line);
            for (int column = 0; cell.find(); column++) {
                Matcher number = DECIMAL.matcher(
                        requireNonNullElse(cell.group(1), cell.group(2)).strip());
                if (number.matches()) {
                    boolean comma =
                            requireNonNullElse(number.group(1), number.group(2)).equals(",");
                    (comma ? dialect.commaColumns : dialect.pointColumns).add(column);
                }
            }
        }
        return dialect;
    }

    /** Heeds only the columns that are read as numbers, since 10,20 in any other column may be a list. */
    public Dialect among(Predicate<Integer> numeric) {
        return new Dialect(
                separator,
                commaColumns.stream().filter(numeric).collect(Collectors.toSet()),
                pointColumns.stream().filter(numeric).collect(Collectors.toSet()));
    }

    private boolean onlyDecimalCommas() {
        return !commaColumns.isEmpty() && pointColumns.isEmpty();
    }

    /** The style for sizes, which are mostly whole and in the thousands. The user's own choice comes first. */
    public Numbers forSizes(Numbers given) {
        if (given != Numbers.EITHER) {
            return given;
        }
        return onlyDecimalCommas()
                ? Numbers.COMMA
                : separator == ';' || !commaColumns.isEmpty() ? Numbers.WARY : Numbers.STRICT;
    }

    /** The style for measurements that may be in the thousands, and often have three decimals. */
    public Numbers forSamples(Numbers given) {
        if (given != Numbers.EITHER) {
            return given;
        }
        return onlyDecimalCommas() ? Numbers.COMMA : separator == ',' ? Numbers.STRICT : given;
    }
}
