package io.lowtide.config.text;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The rows of a CSV file or a workbook's sheet. Empty rows and comments are passed over. */
public final class Table implements AutoCloseable {
    public static final int MOST_COLUMNS = 100_000;
    private static final int MOST_TITLE_ROWS = 20;

    private final Source source;
    private final Rows rows;

    /** A format's rows, with their cells as they are stored. */
    interface Rows extends Closeable {
        /** Null at the end. Throws {@link InputException}. */
        @Nullable
        Row next();

        Dialect dialect();
    }

    public Table(Source source) {
        this.source = source;
        Worksheet sheet = source.sheet();
        rows = InputException.using(source.place(), () -> sheet == null ? new CsvRows(source) : sheet.rows());
    }

    public Dialect dialect() {
        return rows.dialect();
    }

    /** The first row that looks like a header. What is above it is taken for a title. */
    public Optional<Row> header(Predicate<Row> looksRight) {
        for (int i = 0; i < MOST_TITLE_ROWS; i++) {
            Row row = next();
            if (row == null || looksRight.test(row)) {
                return Optional.ofNullable(row);
            }
        }
        return Optional.empty();
    }

    /** Null at the end. */
    public @Nullable Row next() {
        for (Row row = rows.next(); row != null; row = rows.next()) {
            List<String> cells = new ArrayList<>(row.cells().size());
            row.cells().forEach(cell -> cells.add(cell.replace('\u00a0', ' ').strip()));
            while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
                cells.remove(cells.size() - 1);
            }
            if (!cells.isEmpty() && !isComment(cells)) {
                return new Row(source, row.line(), cells);
            }
        }
        return null;
    }

    /** sadf writes its header as a comment. */
    private static boolean isComment(List<String> cells) {
        String first = cells.get(0);
        return (first.startsWith("# ") && !first.equalsIgnoreCase("# hostname"))
                || (cells.size() == 1 && first.startsWith("#"));
    }

    @Override
    public void close() {
        try {
            rows.close();
        } catch (IOException e) {
            throw InputException.of(source.place(), e);
        }
    }
}
