package io.lowtide.replay.trace;

import io.lowtide.config.text.Dialect;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Measure;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** A table with a row for each sample. */
final class LongRows implements TableReader.Rows {
    private static final double MOST_SIZE_MHZ = 1e7;

    private final Header header;
    private final Samples samples;
    private final Numbers large;
    private final Numbers sizes;
    private final Predicate<String> isTotal;
    private final List<Integer> app;
    private final int cpu;
    private final int server;
    private final int metric;
    private final List<Integer> idle;

    /** The columns without a role, and those among them whose numbers identify something. */
    private final List<Integer> others = new ArrayList<>();

    private final Set<Integer> identifiers = new HashSet<>();
    private final MetricChoice choice;

    LongRows(
            Header header,
            Samples samples,
            Dialect dialect,
            Supplier<Set<List<String>>> metrics,
            Predicate<String> isTotal) {
        this.header = header;
        this.samples = samples;
        this.isTotal = isTotal;
        app = header.all(Role.APP);
        cpu = header.column(Role.CPU);
        server = header.column(Role.SERVER);
        metric = header.column(Role.METRIC);
        Layout layout = header.layout;
        idle = layout == null
                ? List.of()
                : layout.idle().stream()
                        .map(header.names::indexOf)
                        .filter(column -> column >= 0)
                        .toList();
        if (cpu < 0 && layout != null && !layout.columns().containsKey(Role.CPU)) {
            throw header.row.error(
                    "none of its columns is known to be CPU use; say which is with --column cpu=NAME, among "
                            + header.listing());
        }
        if (cpu >= 0
                && Collections.frequency(header.names, header.name(Role.CPU)) > 1
                && !samples.options.hints().columns().containsKey(Role.CPU)) {
            throw header.row.error("the column " + InputException.quote(header.row.cell(cpu)) + " is there twice");
        }
        choice = new MetricChoice(header, samples, metrics);
        sortOtherColumns();
        Dialect ofFigures = dialect.among(column -> !others.contains(column)
                && !app.contains(column)
                && column != server
                && !header.all(Role.IGNORE).contains(column));
        Numbers shown = ofFigures.forSamples(samples.options.numbers());
        large = shown == Numbers.STRICT && layout != null && layout.thousandsCommas() ? Numbers.POINT : shown;
        sizes = ofFigures.forSizes(samples.options.numbers());
    }

    private void sortOtherColumns() {
        Layout layout = header.layout;
        for (int column = 0; column < header.names.size(); column++) {
            String name = header.names.get(column);
            if ((layout != null ? layout.distinguish().contains(name) : !header.has(column))
                    || (column == metric && choice.isMixed())) {
                others.add(column);
            }
            if (Header.IDENTIFIER.matcher(name).matches()) {
                identifiers.add(column);
            }
        }
        List<String> unused = others.stream()
                .map(header.row::cell)
                .filter(name -> !name.isEmpty())
                .toList();
        if (layout == null && !unused.isEmpty()) {
            samples.notes.accept(
                    "These columns are not used: " + InputException.quoteSome(unused.stream()) + " (--column).");
        }
    }

    @Override
    public void read(Row row, long timeMs) {
        String name = name(row);
        SeriesName figure = choice.of(row);
        if (figure == null || (!app.isEmpty() && isTotal.test(name)) || isTotal.test(row.cell(server))) {
            return;
        }
        Series series = samples.series(name, row);
        samples.variant = others.isEmpty() ? 0 : samples.variants.of(distinguishing(row), Variants.Kind.COLUMNS, row);
        samples.memory.read(series, header, row, sizes);
        if (!idle.isEmpty()) {
            double notUsed = idle.stream()
                    .mapToDouble(column -> samples.options.numbers().optional(row.cell(column), "a percentage", row))
                    .sum();
            samples.add(series, timeMs, Math.max(0, 100 - notUsed), Double.NaN, "", row);
        } else if (header.layout != null && header.layout.normalised()) {
            samples.add(
                    series,
                    timeMs,
                    Double.NaN,
                    fullCpuMhz(row) * Numbers.POINT.optional(row.cell(cpu), "the CPU figure", row),
                    row.cell(server),
                    row);
        } else {
            samples.addFigure(series, timeMs, row.cell(cpu), figure, large, row.cell(server), row);
        }

        readSize(series, row);
    }

    @Override
    public Object seriesOf(Row row) {
        return List.of(name(row), row.cell(metric), row.cell(server));
    }

    private String name(Row row) {
        if (app.size() == 1) {
            return row.cell(app.get(0));
        }
        return app.isEmpty()
                ? Samples.nameOf(row.source().name())
                : app.stream().map(row::cell).collect(Collectors.joining("/"));
    }

    /** The cells that may tell this row from another of the same name and time. Other measurements do not. */
    private Map<String, String> distinguishing(Row row) {
        Map<String, String> cells = new LinkedHashMap<>();
        for (int column : others) {
            String cell = row.cell(column);
            if (identifiers.contains(column) || Variants.isText(cell)) {
                cells.put(header.row.cell(column), cell);
            }
        }
        return cells;
    }

    private double fullCpuMhz(Row row) {
        Double mhz = samples.options.hints().fullCpuMhz();
        if (mhz == null) {
            throw row.error(
                    "its CPU figures are shares of the largest machine, whose size it does not give; say what 1 is worth, as with --full-cpu-mhz 240000");
        }
        return mhz;
    }

    private void readSize(Series series, Row row) {
        boolean inMhz = header.column(Role.SIZE) >= 0;
        String text = row.cell(header.column(inMhz ? Role.SIZE : Role.CORES));
        if (Numbers.missing(text)) {
            return;
        }
        double figure = (inMhz ? Measure.MEGAHERTZ : Measure.CORES)
                .withUnit(text, sizes, "the size", row)
                .orElseGet(() -> sizes.quantity(text, "the size", row));
        double mhz = inMhz ? figure : figure * samples.options.coreMhz();
        if (mhz > MOST_SIZE_MHZ) {
            throw row.error("the size is over 10,000,000 MHz");
        }
        series.sizeMhz = Math.max(series.sizeMhz, mhz);
        if (!inMhz) {
            samples.noteCoreMhz();
        }
    }
}
