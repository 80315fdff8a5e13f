package io.lowtide.replay.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** The columns of a table with a row for each item. Each has its heading, and a function that gives its cell. */
public final class Columns<T> {
    private final List<Column<T>> columns = new ArrayList<>();

    private record Column<T>(String heading, Function<T, ?> cell) {}

    public Columns<T> add(String heading, Function<T, ?> cell) {
        columns.add(new Column<>(heading, cell));
        return this;
    }

    /** The table as text, with the headings first. */
    public List<List<String>> rows(Iterable<T> items) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(columns.stream().map(Column::heading).toList());
        for (T item : items) {
            rows.add(columns.stream()
                    .map(column -> String.valueOf(column.cell().apply(item)))
                    .toList());
        }
        return rows;
    }
}
