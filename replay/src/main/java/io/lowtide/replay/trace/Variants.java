package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Numbers the combinations of cells or labels that a sample has besides its name, time and figure. 0 stands for none. */
final class Variants {
    /** Beyond this many, a column is free text and tells nothing apart. */
    private static final int MOST = 100_000;

    private final Map<Map<String, String>, Integer> numbers = new HashMap<>();
    private final List<Variant> all = new ArrayList<>();

    enum Kind {
        COLUMNS,
        /** Prometheus' labels. A guest that moves or restarts gets new ones. */
        LABELS,
        /** Columns of one name, as Grafana gives for a guest before and after a move. */
        LEGEND
    }

    /** A combination of cells, with the first row that had it. */
    record Variant(Map<String, String> cells, Kind kind, Row row) {}

    /** Whether a cell is a word, and not a number, a time or a quantity with its unit. */
    static boolean isText(String cell) {
        return !Numbers.missing(cell) && !Character.isDigit(cell.charAt(0)) && "+-.,".indexOf(cell.charAt(0)) < 0;
    }

    int of(Map<String, String> cells, Kind kind, Row row) {
        Integer known = numbers.get(cells);
        if (known != null || cells.isEmpty() || all.size() == MOST) {
            return requireNonNullElse(known, 0);
        }
        all.add(new Variant(cells, kind, new Row(row.source(), row.line(), List.of())));
        numbers.put(cells, all.size());
        return all.size();
    }

    int count() {
        return all.size();
    }

    Optional<Variant> get(int number) {
        return number == 0 ? Optional.empty() : Optional.of(all.get(number - 1));
    }
}
