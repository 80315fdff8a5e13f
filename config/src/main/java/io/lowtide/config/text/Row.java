package io.lowtide.config.text;

import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import java.io.InputStream;
import java.util.List;
import java.util.Locale;

/** The cells of one line, trimmed, with none that is empty at the end. */
public record Row(Source source, long line, List<String> cells) {
    /** A row without cells, which gives messages a place where the input is not a file. */
    public static Row at(String place) {
        return new Row(new Source("", place, InputStream::nullInputStream), 1, List.of());
    }

    /** Empty for a column that the row or the table lacks. */
    public String cell(int column) {
        return column >= 0 && column < cells.size() ? cells.get(column) : "";
    }

    public InputException error(String cause) {
        return new InputException(source.at(line), cause);
    }

    public List<String> names() {
        return cells.stream().map(Row::headerName).toList();
    }

    /** In lower case, with only its letters and digits, and % as "percent". */
    public static String headerName(String text) {
        return text.toLowerCase(Locale.ROOT).replace("%", "percent").replaceAll("[^\\p{L}\\p{N}]", "");
    }

    /** Throws at this row's place if the text cannot name an application or a server. */
    public String checkedName(String text, String what) {
        blame(() -> Require.name(what, text));
        return text;
    }

    /** Runs a step that checks what this row holds, and throws its objection at this row's place. */
    public void blame(Runnable step) {
        try {
            step.run();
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
