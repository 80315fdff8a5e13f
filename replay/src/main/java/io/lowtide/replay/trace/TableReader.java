package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.text.Dialect;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Times;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the tables of a trace, from CSV or JSON: long (a row a sample), or wide (a column an application). */
final class TableReader {
    private final Samples samples;
    private final Times times;
    private final TableHints hints;
    private final Set<Role> mappedAndSeen = EnumSet.noneOf(Role.class);
    private final Set<String> totals = new TreeSet<>();
    private @Nullable Header firstHeader;
    private String serverColumn = "server";
    /** Whether some table had no column for the application, so that its file's name stood in. */
    private boolean namedByFile;

    /** Takes the rows under one header. */
    interface Rows {
        void read(Row row, long timeMs);

        /** What tells a row's series from the others of its file. */
        default Object seriesOf(Row row) {
            return "";
        }
    }

    /** Goes through a source, and gives each row to the consumer that its header has led to. */
    private interface Scan {
        void run(BiFunction<Row, Dialect, Consumer<Row>> onHeader);
    }

    TableReader(Samples samples, Times times) {
        this.samples = samples;
        this.times = times;
        hints = samples.options.hints();
    }

    /** Whether a table can start with this row. */
    static boolean starts(Row row, TableHints hints) {
        return row.cells().size() >= 2
                && (Layout.of(row).isPresent()
                        || (new Header(row, hints).column(Role.TIME) >= 0
                                && !(row.cells().size() == 2 && Times.looksLike(row.cell(1)))));
    }

    void readCsv(Source source) {
        read(onHeader -> {
            try (Table table = new Table(source)) {
                Row first = table.header(row -> starts(row, hints))
                        .orElseThrow(
                                () -> new InputException(
                                        source.at(1),
                                        "no header names a time column and at least one more; name it with --column time=NAME"));
                Optional<Layout> bare = Layout.of(first).filter(layout -> layout.startsWithoutHeader(first));
                Row header = bare.map(layout -> new Row(source, first.line(), layout.headerCells()))
                        .orElse(first);
                Consumer<Row> rows = onHeader.apply(header, table.dialect());
                for (Row row = bare.isPresent() ? first : table.next(); row != null; row = table.next()) {
                    // Only sadf has further headers, one for each section.
                    if (row.cell(0).equalsIgnoreCase("# hostname")) {
                        rows = onHeader.apply(row, table.dialect());
                    } else if (!row.cells().equals(header.cells())) {
                        rows.accept(row);
                    }
                }
            }
        });
    }

    void readJson(Source source) {
        read(onHeader -> JsonRows.read(source, keys -> onHeader.apply(keys, Dialect.JSON)));
    }

    private void read(Scan scan) {
        Supplier<Set<List<String>>> metrics = new Supplier<>() {
            private @Nullable Set<List<String>> found;

            @Override
            public Set<List<String>> get() {
                if (found == null) {
                    found = metricsIn(scan);
                }
                return found;
            }
        };
        scan.run((row, dialect) -> open(new Header(row, hints), dialect, metrics));
    }

    /** A pass of its own, since the best metric may come last. */
    private Set<List<String>> metricsIn(Scan scan) {
        Set<List<String>> found = new HashSet<>();
        scan.run((row, dialect) -> {
            Header header = new Header(row, hints);
            return next -> {
                if (found.size() < 10_000
                        && !next.cell(header.column(Role.METRIC)).isEmpty()) {
                    found.add(MetricChoice.metricOf(header, next));
                }
            };
        });
        return found;
    }

    private Consumer<Row> open(Header header, Dialect dialect, Supplier<Set<List<String>>> metrics) {
        Layout layout = header.layout;
        if (layout != null && layout.passOver() != null) {
            samples.notes.accept(
                    "Passed over rows of " + header.row.source().place() + ", since " + layout.passOver() + ".");
            return row -> {};
        }
        int time = header.column(Role.TIME);
        if (time < 0) {
            throw header.row.error("nothing is named time or timestamp among " + header.listing()
                    + "; say what is what with --column time=NAME --column app=NAME --column cpu=NAME");
        }
        firstHeader = firstHeader == null ? header : firstHeader;
        hints.columns().keySet().stream()
                .filter(role -> header.column(role) >= 0)
                .forEach(mappedAndSeen::add);
        samples.layout = layout == null ? samples.layout : layout.name();
        if (hints.columns().containsKey(Role.APP) && header.column(Role.APP) >= 0) {
            samples.notes.accept("Took "
                    + InputException.quote(requireNonNull(hints.columns().get(Role.APP)))
                    + " for the applications' names (--column).");
        }
        boolean isLong = layout != null
                || header.column(Role.CPU) >= 0
                || hints.columns().containsKey(Role.CPU);
        namedByFile |= isLong && header.column(Role.APP) < 0 && !hints.columns().containsKey(Role.APP);
        serverColumn = header.column(Role.SERVER) < 0 ? serverColumn : header.row.cell(header.column(Role.SERVER));
        Times own = times.below(header.row.cell(time));
        Rows rows = CounterRows.isHeader(header.row) && !hints.columns().containsKey(Role.CPU)
                ? new CounterRows(header.row, samples)
                : isLong
                        ? new LongRows(header, samples, dialect, metrics, this::isTotal)
                        : new WideRows(header, samples, dialect, this::isTotal);
        boolean inMillis = header.name(Role.TIME).matches(".*(ms|millis)");
        Predicate<Row> kept = keepFilter(header);
        return row -> {
            row.requireWithin(header.row);
            String text = row.cell(time);
            if (!Names.isTotal(text) && !(text.isEmpty() && Names.isTotal(row.cell(0))) && kept.test(row)) {
                rows.read(
                        row,
                        layout != null && layout.microseconds()
                                ? microseconds(text, row)
                                : own.millis(text, inMillis, row, () -> rows.seriesOf(row)));
            }
        };
    }

    private Predicate<Row> keepFilter(Header header) {
        Predicate<Row> kept = row -> true;
        for (Map.Entry<String, Pattern> rule : header.layout == null
                ? Set.<Map.Entry<String, Pattern>>of()
                : header.layout.keep().entrySet()) {
            int column = header.names.indexOf(rule.getKey());
            if (column >= 0) {
                String note = "Left out rows by their " + InputException.quote(header.row.cell(column))
                        + ", which shows that they are no samples of a whole application's CPU.";
                kept = kept.and(row -> {
                    boolean matches = rule.getValue().matcher(row.cell(column)).matches();
                    if (!matches) {
                        samples.notes.accept(note);
                    }
                    return matches;
                });
            }
        }
        return kept;
    }

    private static long microseconds(String text, Row row) {
        if (!text.matches("\\d{1,16}")) {
            throw row.error(InputException.quote(text) + " is not a time in microseconds");
        }
        return Long.parseLong(text) / 1000;
    }

    private boolean isTotal(String name) {
        boolean total = !hints.keepTotals() && Names.isTotal(name);
        if (total && totals.add(name)) {
            samples.notes.accept("Took " + InputException.quote(name)
                    + " for a total or an average, and left it out (--keep-totals).");
        }
        return total;
    }

    /** To be called after the last file. Returns the hints to read the trace again with, if it has turned out to need some. */
    Optional<TableHints> finish() {
        checkColumns();
        if (samples.took101ForSample()) {
            return Optional.of(hints.marking101());
        }
        if (samples.count == 0 && !totals.isEmpty()) {
            return Optional.of(hints.keepingTotals());
        }
        samples.sorted.seal();
        return Collisions.check(samples, serverColumn, namedByFile);
    }

    private void checkColumns() {
        Header header = firstHeader;
        if (header == null) {
            return;
        }
        for (Role role : Role.values()) {
            if (hints.columns().containsKey(role) && !mappedAndSeen.contains(role)) {
                throw header.row.error("--column " + role.label() + "="
                        + hints.columns().get(role) + " names none of " + header.listing());
            }
        }
        if (WideRows.areCpuModes(samples.series.keySet())) {
            throw header.row.error(
                    "its applications are the CPU modes of one machine, such as idle and user; export their sum without idle, for each machine");
        }
    }
}
