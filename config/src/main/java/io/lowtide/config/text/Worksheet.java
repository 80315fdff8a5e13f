package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Sheet;
import org.jspecify.annotations.Nullable;

/** One sheet of an open {@link Workbook}. Each reading parses it anew, so its rows are never all in memory. */
public final class Worksheet {
    private static final int MOST_ROWS = 1 << 20;

    private final Sheet sheet;
    private final String place;
    private final long packedBytes;
    private final boolean from1904;

    Worksheet(Sheet sheet, Path file, long packedBytes, boolean from1904) {
        this.sheet = sheet;
        this.packedBytes = packedBytes;
        this.from1904 = from1904;
        place = file + ", sheet " + sheet.getName();
    }

    Source source() {
        return source(sheet.getName());
    }

    Source source(String name) {
        return new Source(name, place, TabSeparated::new, this);
    }

    Table.Rows rows() {
        return new SheetRows();
    }

    boolean holdsAnything() {
        try (SheetRows rows = new SheetRows()) {
            return Stream.iterate(rows.next(), row -> row != null, row -> rows.next())
                    .anyMatch(row -> row.cells().stream().anyMatch(cell -> !cell.isEmpty()));
        }
    }

    /** A row's line is the number that a spreadsheet shows beside it. */
    private final class SheetRows implements Table.Rows {
        private final Source source = source();
        private final Stream<org.dhatim.fastexcel.reader.Row> stream = Workbook.parse(place, sheet::openStream);
        private final Iterator<org.dhatim.fastexcel.reader.Row> rows = stream.iterator();
        private long line;
        private long chars;

        @Override
        public @Nullable Row next() {
            return Workbook.parse(source.at(line + 1), () -> rows.hasNext() ? convert(rows.next()) : null);
        }

        private Row convert(org.dhatim.fastexcel.reader.Row row) {
            line = Math.max(line + 1, Math.min(MOST_ROWS, row.getRowNum()));
            List<String> cells =
                    row.stream().map(cell -> CellText.of(cell, from1904)).toList();
            // Many cells can refer to one long string, which the sizes in the archive do not show.
            chars += cells.stream().mapToLong(cell -> cell.length() + 1L).sum();
            DecompressionLimit.check(chars, packedBytes, place);
            return new Row(source, line, cells);
        }

        /** A sheet has no separator that would hint at a decimal comma. */
        @Override
        public Dialect dialect() {
            Dialect shown = Dialect.of('\t', source.head(Dialect.HEAD_CHARS));
            return new Dialect(',', shown.commaColumns(), shown.pointColumns());
        }

        @Override
        public void close() {
            stream.close();
        }
    }

    /** The sheet as text, for code that reads lines: the recognition of formats and dates, and bare lists of figures. */
    private final class TabSeparated extends InputStream {
        private final SheetRows rows = new SheetRows();
        private InputStream current = nullInputStream();
        private long line;

        @Override
        public int read() throws IOException {
            if (current.available() == 0) {
                Row row = rows.next();
                if (row == null) {
                    return -1;
                }
                String text = row.cells().stream()
                        .map(cell -> cell.replace('\t', ' '))
                        .collect(Collectors.joining("\t", "\n".repeat((int) (row.line() - line - 1)), "\n"));
                current = new ByteArrayInputStream(text.getBytes(UTF_8));
                line = row.line();
            }
            return current.read();
        }

        @Override
        public void close() {
            rows.close();
        }
    }
}
