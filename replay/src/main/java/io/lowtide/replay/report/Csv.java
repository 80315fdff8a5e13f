package io.lowtide.replay.report;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import java.io.Writer;
import java.util.List;
import java.util.regex.Pattern;

/** CSV that a spreadsheet opens without running anything in it. */
public final class Csv {
    private static final Pattern FORMULA = Pattern.compile("(?s)[=+\\-@\\t\\r].*");
    private static final Pattern NEGATIVE = Pattern.compile("-\\d+(\\.\\d+)?");
    /** Where the list separator is a semicolon, a spreadsheet splits there unless the cell is quoted. */
    private static final QuoteStrategy QUOTING = new QuoteStrategy() {
        @Override
        public boolean quoteValue(int line, int field, String value) {
            return value.indexOf(';') >= 0;
        }
    };

    private final CsvWriter writer;

    public Csv(Writer out) {
        writer = CsvWriter.builder()
                .lineDelimiter(LineDelimiter.LF)
                .quoteStrategy(QUOTING)
                .bufferSize(0)
                .build(out);
    }

    /** A cell that would be read as a formula gets an apostrophe in front. */
    public void row(List<String> cells) {
        writer.writeRecord(cells.stream()
                .map(cell -> FORMULA.matcher(cell).matches()
                                && !NEGATIVE.matcher(cell).matches()
                        ? "'" + cell
                        : cell)
                .toList());
    }
}
