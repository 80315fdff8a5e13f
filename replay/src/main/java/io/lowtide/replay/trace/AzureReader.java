package io.lowtide.replay.trace;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Times;
import java.util.stream.IntStream;

/** Azure's public traces, V1 and V2: a table of VMs with their lifetimes, and tables of readings. */
final class AzureReader {
    private static final int VM_CELLS = 11;
    private static final int READING_CELLS = 5;
    /** V2 gives its largest sizes only as ">24" cores and ">64" GB. The data set's own analysis takes these. */
    private static final double TOP_CORES = 30;

    private static final double TOP_GB = 70;

    private AzureReader() {}

    static boolean isRow(Row row) {
        return switch (row.cells().size()) {
            case VM_CELLS ->
                !isNumber(row, 0)
                        && IntStream.of(3, 4, 6).allMatch(column -> isNumber(row, column))
                        && !isNumber(row, 8);
            case READING_CELLS ->
                row.cell(0).matches("\\d{1,7}")
                        && !isNumber(row, 1)
                        && IntStream.of(2, 3, 4).allMatch(column -> isNumber(row, column));
            default -> false;
        };
    }

    private static boolean isNumber(Row row, int column) {
        return !Double.isNaN(Numbers.EITHER.parse(row.cell(column)));
    }

    static void read(Source source, Samples samples, Times times) {
        try (Table table = new Table(source)) {
            Row first = table.header(row -> isRow(row)
                            || (row.cells().size() >= READING_CELLS && (isNumber(row, 3) || isNumber(row, 4))))
                    .orElseThrow(() -> new InputException(
                            source.at(1), "no row has the 11 cells of Azure's vmtable or the 5 of its readings"));
            int width = first.cells().size() > READING_CELLS + 2 ? VM_CELLS : READING_CELLS;
            for (Row row = first; row != null; row = table.next()) {
                if (row.cells().size() != width) {
                    throw row.error(
                            "the row has " + row.cells().size() + " cells, where this table of Azure's has " + width);
                }
                if (width == VM_CELLS) {
                    vm(row, samples, times);
                } else {
                    samples.add(
                            samples.series(row.cell(1), row),
                            times.millis(row.cell(0), false, row),
                            samples.options.numbers().optional(row.cell(4), "the mean CPU percent", row),
                            Double.NaN,
                            "",
                            row);
                }
            }
        }
    }

    private static void vm(Row row, Samples samples, Times times) {
        Numbers numbers = samples.options.numbers();
        Series app = samples.series(row.cell(0), row);
        app.createdMs = times.millis(row.cell(3), false, row);
        app.deletedMs = times.millis(row.cell(4), false, row);
        if (app.deletedMs < app.createdMs) {
            throw row.error("the VM is deleted before it is created");
        }
        app.meanPercent = numbers.quantity(row.cell(6), "the mean CPU percent", row);
        double cores =
                row.cell(9).startsWith(">") ? TOP_CORES : numbers.quantity(row.cell(9), "the number of cores", row);
        double gb = row.cell(10).startsWith(">") ? TOP_GB : numbers.quantity(row.cell(10), "the memory in GB", row);
        if (app.meanPercent > 1000 || cores > 10_000 || gb > 1e6) {
            throw row.error("the mean CPU, the cores or the memory is too large");
        }
        app.sizeMhz = cores * samples.options.coreMhz();
        app.memoryMib = gb * 1024;
    }
}
