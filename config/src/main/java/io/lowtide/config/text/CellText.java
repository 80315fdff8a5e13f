package io.lowtide.config.text;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.reader.Cell;
import org.jspecify.annotations.Nullable;

/** A workbook's cell as text. Dates and percentages are stored as plain numbers, and only their format tells. */
final class CellText {
    private static final Pattern BREAKS = Pattern.compile("\\R|\\ufeff");
    private static final Pattern LITERALS = Pattern.compile("\"[^\"]*\"|\\[[^]]*]|\\\\.|(?i:general)");
    private static final Set<Integer> BUILT_IN_DATES = Set.of(14, 15, 16, 17, 22);
    private static final Set<Integer> BUILT_IN_PERCENTS = Set.of(9, 10);

    private CellText() {}

    static String of(@Nullable Cell cell, boolean from1904) {
        Object value = cell == null ? null : cell.getValue();
        if (cell == null || value == null) {
            return "";
        }
        if (!(value instanceof BigDecimal exact)) {
            return BREAKS.matcher(value.toString()).replaceAll(" ");
        }
        double number = exact.doubleValue();
        int formatId = requireNonNullElse(cell.getDataFormatId(), 0);
        String format = formatId == 0
                ? ""
                : LITERALS.matcher(requireNonNullElse(cell.getDataFormatString(), ""))
                        .replaceAll("")
                        .toLowerCase(Locale.ROOT);
        if ((BUILT_IN_DATES.contains(formatId) || format.contains("y") || format.contains("d"))
                && number >= 0
                && number < 1e6) {
            LocalDate origin = from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, 30);
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(
                    origin.atStartOfDay().plusSeconds(Math.round(number * 86_400)));
        }
        return BUILT_IN_PERCENTS.contains(formatId) || format.contains("%")
                ? number(100 * number) + "%"
                : number(number);
    }

    /** Rounds to the 15 digits that a spreadsheet shows, which hides the rounding errors of its formulas. */
    private static String number(double value) {
        return value != 0 && (Math.abs(value) < 1e-9 || Math.abs(value) > 1e20)
                ? Double.toString(value)
                : new BigDecimal(value)
                        .round(new MathContext(15))
                        .stripTrailingZeros()
                        .toPlainString();
    }
}
