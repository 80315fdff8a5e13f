package io.lowtide.config.text;

import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import java.util.List;
import java.util.Locale;

/** The cells of one line, trimmed, with none that is empty at the end. */
public record Row(Source source, long line, List<String> cells) {
    /** Empty for a column that the row or the table lacks. */
    public String cell(int column) {
        return column >= 0 && column < cells.size() ? cells.get(column) : "";
    }

    public InputException error(String cause) {
        return new InputException(source.at(line), cause);
    }

    /** The cells as header names: in lower case, with only their letters and digits, and % as "percent". */
    public List<String> names() {
        return cells.stream()
                .map(cell ->
                        cell.toLowerCase(Locale.ROOT).replace("%", "percent").replaceAll("[^\\p{L}\\p{N}]", ""))
                .toList();
    }

    /** A cell that names an application or a server. */
    public String name(int column, String what) {
        try {
            Require.name(what, cell(column));
            return cell(column);
        } catch (InvalidEventException e) {
            throw error(String.valueOf(e.getMessage()));
        }
    }

    public void requireWithin(Row header) {
        if (cells.size() > header.cells().size()) {
            throw error("the row has " + cells.size() + " cells, and the header only "
                    + header.cells().size() + "; a value that holds the separator needs quotes");
        }
    }
}
