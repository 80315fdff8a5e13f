package io.lowtide.config.text;

import java.io.InputStream;
import java.io.Reader;
import java.nio.CharBuffer;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.utils.Utils;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.jspecify.annotations.Nullable;

/** One sheet of a {@link Workbook}. Each reading parses it anew, so its rows are never all in memory. */
public record Worksheet(Workbook workbook, String title) {
    private static final int MOST_ROWS = 1 << 20;

    /** It has the sheet's own name, unless another is given. */
    Source source(@Nullable String name) {
        return new Source(
                name == null ? title : name, workbook.file() + ", sheet " + title, InputStream::nullInputStream, this);
    }

    Table.Rows rows() {
        return new SheetRows();
    }

    Reader text() {
        return new TabSeparated();
    }

    boolean holdsAnything() {
        try (SheetRows rows = new SheetRows()) {
            return Stream.iterate(rows.next(), row -> row != null, row -> rows.next())
                    .anyMatch(row -> row.cells().stream().anyMatch(cell -> !cell.isEmpty()));
        }
    }

    /** A row's line is the number that a spreadsheet shows beside it. */
    private final class SheetRows implements Table.Rows {
        private final Source source = source(null);
        private final ReadableWorkbook book = Workbook.parse(source.place(), workbook::open);
        private final Stream<org.dhatim.fastexcel.reader.Row> stream = Workbook.parse(
                source.place(), () -> book.findSheet(title).orElseThrow().openStream());
        private final Iterator<org.dhatim.fastexcel.reader.Row> rows = stream.iterator();
        private long line;
        private long chars;

        @Override
        public @Nullable Row next() {
            return Workbook.parse(source.at(line + 1), () -> rows.hasNext() ? convert(rows.next()) : null);
        }

        private Row convert(org.dhatim.fastexcel.reader.Row row) {
            line = Math.max(line + 1, Math.min(MOST_ROWS, row.getRowNum()));
            List<String> cells = row.stream()
                    .map(cell -> CellText.of(cell, book.isDate1904()))
                    .toList();
            // Many cells can refer to one long string, which the sizes in the archive do not show.
            chars += cells.stream().mapToLong(cell -> cell.length() + 1L).sum();
            DecompressionLimit.check(chars, workbook.packedBytes(), source.place());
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
            Utils.closeQuietly(book, source.place());
        }
    }

    /** The sheet as text, for code that reads lines: the recognition of formats and dates, and bare lists of figures. */
    private final class TabSeparated extends Reader {
        private final SheetRows rows = new SheetRows();
        private CharBuffer unread = CharBuffer.allocate(0);
        private long line;

        @Override
        public int read(char[] buffer, int offset, int length) {
            if (!unread.hasRemaining()) {
                Row row = rows.next();
                if (row == null) {
                    return -1;
                }
                unread = CharBuffer.wrap(row.cells().stream()
                        .map(cell -> cell.replace('\t', ' '))
                        .collect(Collectors.joining("\t", "\n".repeat((int) (row.line() - line - 1)), "\n")));
                line = row.line();
            }
            int count = Math.min(length, unread.remaining());
            unread.get(buffer, offset, count);
            return count;
        }

        @Override
        public void close() {
            rows.close();
        }
    }
}
