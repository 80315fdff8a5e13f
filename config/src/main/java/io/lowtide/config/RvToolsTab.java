package io.lowtide.config;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One tab of an RVTools export: a sheet of its workbook, or one of its CSV files. */
enum RvToolsTab {
    GUESTS("vInfo", "VM", "Powerstate", "CPUs", "Memory", "Host"),
    HOSTS("vHost", "Host", "Speed", "# Cores", "# Memory"),
    CPU("vCPU", "VM", "Overall", "Host"),
    MEMORY("vMemory", "VM", "Consumed", "Host");

    final String title;

    @SuppressWarnings("ImmutableEnumChecker") // The list is unmodifiable.
    private final List<String> needed;

    RvToolsTab(String title, String... needed) {
        this.title = title;
        this.needed = List.of(needed);
    }

    /** A row whose cells are found by their {@link Row#names}. A column that the tab lacks gives an empty cell. */
    record Entry(Row row, List<String> columns) {
        String text(String column) {
            return row.cell(columns.indexOf(column));
        }

        /** RVTools writes whole numbers, so a comma or a point before three digits groups thousands. */
        double whole(String column) {
            String text = text(column);
            return Numbers.EITHER.quantity(
                    text.matches("\\d{1,3}([,.]\\d{3})+") ? text.replaceAll("[,.]", "") : text, column, row);
        }

        @Nullable
        Double wholeIfGiven(String column) {
            return Numbers.missing(text(column)) ? null : whole(column);
        }

        /** Its datacenter and vCenter. */
        String site() {
            return (text("datacenter") + " " + text("visdkserver")).strip();
        }
    }

    private List<String> missingIn(Row row) {
        List<String> names = row.names();
        if (names.contains("timestamp") || names.contains("time")) {
            return needed;
        }
        return needed.stream()
                .filter(column -> !names.contains(Row.headerName(column)))
                .toList();
    }

    private Optional<Row> header(Source source, int mostMissing) {
        try (Table table = new Table(source)) {
            return table.header(row -> missingIn(row).size() <= mostMissing);
        } catch (InputException e) {
            // A damaged sheet must not pass for a missing tab. A wrong file is reported by the reader of its own
            // format.
            if (source.isSheet()) {
                throw e;
            }
            return Optional.empty();
        }
    }

    boolean isIn(Source source) {
        return header(source, 0).isPresent();
    }

    private boolean namesIt(Source source) {
        return source.place().toLowerCase(Locale.ROOT).matches(".*" + title.toLowerCase(Locale.ROOT) + "[^/]*");
    }

    /** Tabs share columns, so a source named after this tab is preferred. Throws if that source lacks a needed column. */
    Optional<Source> find(List<Source> sources) {
        for (Source source : sources) {
            if (namesIt(source) || (this == GUESTS && sources.size() == 1)) {
                Optional<Row> header = header(source, 0)
                        .or(() -> header(source, needed.size() - 2)
                                .filter(row -> namesIt(source) || isOnlyAnInventory(row)));
                if (header.isPresent() && missingIn(header.get()).isEmpty()) {
                    return Optional.of(source);
                }
                if (header.isPresent() && (this == GUESTS || this == HOSTS)) {
                    throw header.get()
                            .error("RVTools' tab " + title + " has no column "
                                    + String.join(" and none ", missingIn(header.get()))
                                    + "; export it with all of its columns");
                }
            }
        }
        return sources.stream().filter(this::isIn).findFirst();
    }

    /** A trace may name its guests' power states too, beside their use. */
    private static boolean isOnlyAnInventory(Row header) {
        return header.names().contains("powerstate")
                && header.names().stream()
                        .noneMatch(name -> name.matches("date.*|cpu|.*(percent|mhz|usage|util|cores|fraction).*"));
    }

    void forEach(Source source, Consumer<Entry> reader) {
        try (Table table = new Table(source)) {
            Row header = table.header(row -> missingIn(row).isEmpty()).orElseThrow();
            List<String> names = header.names();
            for (Row row = table.next(); row != null; row = table.next()) {
                Entry entry = new Entry(row, names);
                // A guest may be called Total, but then it has a host.
                boolean total = Names.isTotal(row.cell(0))
                        && (this == HOSTS || entry.text("host").isEmpty());
                if (!row.cells().equals(header.cells()) && !total) {
                    row.blame(() -> reader.accept(entry));
                }
            }
        }
    }
}
