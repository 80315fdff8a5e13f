package io.lowtide.replay.trace;

import com.fasterxml.jackson.core.JsonToken;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Json;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The meaning of a user's own columns: long (a row a sample), or wide (a column an application). */
final class Columns {
    private static final Pattern TIME = Pattern.compile(
            "(time|timestamp|ts|t|date|datetime|epoch|unixtime|when)(s|sec|secs|seconds|ms|millis|utc|iso|epoch|unix)?");
    private static final Pattern APP =
            Pattern.compile("(app|application|vm|guest|domain|pod|container|job|service|workload)(id|name)?");
    private static final Pattern VAGUE_APP = Pattern.compile("name|id|series");
    private static final Pattern CPU = Pattern.compile(
            "(percent)?(avg|mean)?(cpu|(cpu)?(load|usage|used|demand|util|utili[sz]ation))(avg|mean)?(in)?(percent|percentage|pct|mhz|cores|fraction|ratio|share)?|value|percent");
    private static final Pattern MEMORY =
            Pattern.compile("(memory|mem|ram)(usage|used|size)?(in)?([kmg]i?b|bytes|percent|pct)?");
    private static final Pattern SERVER = Pattern.compile("(server|host|node|hypervisor|machine)(id|name)?");
    private static final Pattern SIZE = Pattern.compile("(cpu)?size(mhz)?|v?cpus|vcpu|cores");

    private final Row header;
    private final List<String> names;
    private final Samples samples;
    private final Times times;
    private final Numbers large;
    private final Numbers sizes;
    private final int time;
    private final int app;
    private final int cpu;
    private final int memory;
    private final int server;
    private final int size;

    /** The separator is a hint at what a comma or a point in a number means. */
    Columns(Row header, Samples samples, Times times, char separator) {
        this.header = header;
        this.samples = samples;
        this.times = times;
        large = samples.options.numbers().forSamples(separator);
        sizes = samples.options.numbers().forSizes(separator);
        names = header.names();
        time = timeColumn(names);
        cpu = find(names, CPU);
        app = find(names, APP) >= 0 ? find(names, APP) : find(names, VAGUE_APP);
        memory = find(names, MEMORY);
        server = find(names, SERVER);
        size = find(names, SIZE);
        if (time < 0) {
            throw header.error("nothing is named time or timestamp");
        }
        if (cpu >= 0 && names.stream().filter(names.get(cpu)::equals).count() > 1) {
            throw header.error("the column " + InputException.quote(header.cell(cpu)) + " is there twice");
        }
    }

    static int timeColumn(List<String> names) {
        return find(names, TIME);
    }

    static boolean isHeader(Row row) {
        return row.cells().size() >= 2
                && timeColumn(row.names()) >= 0
                && !(row.cells().size() == 2 && Times.looksLike(row.cell(1)));
    }

    private static int find(List<String> names, Pattern pattern) {
        return IntStream.range(0, names.size())
                .filter(column -> pattern.matcher(names.get(column)).matches())
                .findFirst()
                .orElse(-1);
    }

    /** The columns that are not read. */
    List<String> unused() {
        return cpu < 0
                ? List.of()
                : IntStream.range(0, names.size())
                        .filter(column -> !List.of(time, app, cpu, server, size).contains(column)
                                && !(column == memory && mibPerUnit() > 0)
                                && !names.get(column).isEmpty())
                        .mapToObj(header::cell)
                        .toList();
    }

    void read(Row row) {
        row.requireWithin(header);
        long timeMs = times.millis(row.cell(time), names.get(time).matches(".*(ms|millis)"), row);
        if (cpu < 0) {
            readWide(row, timeMs);
            return;
        }
        Series series = samples.series(app < 0 ? Samples.nameOf(row.source().name()) : row.cell(app), row);
        samples.addFigure(series, timeMs, row.cell(cpu), CpuUnit.named(names.get(cpu)), large, row.cell(server), row);
        if (memory >= 0 && !row.cell(memory).endsWith("%") && !Numbers.missing(row.cell(memory))) {
            double mib = sizes.quantity(row.cell(memory), "the memory", row) * mibPerUnit();
            if (mib > 1 << 24) {
                throw row.error(
                        "the memory is over 16 TiB; if it is not in MiB, name the column memory_bytes or memory_kib");
            }
            series.memoryMib = Math.max(series.memoryMib, mib);
        }
        if (!Numbers.missing(row.cell(size))) {
            double mhz = sizes.quantity(row.cell(size), "the size", row)
                    * (names.get(size).contains("size") ? 1 : samples.options.coreMhz());
            if (mhz > 1e7) {
                throw row.error("the size is over 10,000,000 MHz");
            }
            series.sizeMhz = Math.max(series.sizeMhz, mhz);
        }
    }

    private void readWide(Row row, long timeMs) {
        if (app >= 0 && !Numbers.missing(row.cell(app)) && Double.isNaN(large.parse(row.cell(app)))) {
            throw header.error(
                    "there is a column for the application but none for its CPU; name that one cpu_percent, cpu_fraction, cpu_cores or cpu_mhz");
        }
        for (int column = 0; column < names.size(); column++) {
            if (column != time
                    && !(header.cell(column).isEmpty() && row.cell(column).isEmpty())) {
                if (!Numbers.missing(row.cell(column)) && Double.isNaN(large.parse(row.cell(column)))) {
                    throw row.error(InputException.quote(row.cell(column))
                            + " is not a number; in this layout every column but the time is an application, and so is "
                            + InputException.quote(header.cell(column)));
                }
                samples.addFigure(
                        samples.series(header.cell(column), header), timeMs, row.cell(column), null, large, "", row);
            }
        }
    }

    /** Zero for a percentage, which says nothing without a size. */
    private double mibPerUnit() {
        String name = names.get(memory);
        if (name.endsWith("percent") || name.endsWith("pct")) {
            return 0;
        }
        return name.endsWith("bytes")
                ? 1.0 / (1 << 20)
                : name.matches(".*ki?b") ? 1.0 / 1024 : name.matches(".*gi?b") ? 1024 : 1;
    }

    static void readCsv(Source source, Samples samples, Times times) {
        try (Table table = new Table(source)) {
            Row header = table.header(Columns::isHeader)
                    .orElseThrow(() ->
                            new InputException(source.at(1), "no header names a time column and at least one more"));
            Columns columns = new Columns(header, samples, times, table.separator());
            if (columns.cpu < 0
                    && header.cells().stream()
                            .filter(name -> !name.isEmpty())
                            .collect(Collectors.groupingBy(name -> name, Collectors.counting()))
                            .values()
                            .stream()
                            .anyMatch(count -> count > 1)) {
                throw header.error("two columns have the same name, so their applications cannot be told apart");
            }
            columns.noteUnused();
            for (Row row = table.next(); row != null; row = table.next()) {
                if (!row.cells().equals(header.cells())) {
                    columns.read(row);
                }
            }
        }
    }

    private void noteUnused() {
        if (!unused().isEmpty()) {
            samples.notes.accept("These columns are not used: "
                    + unused().stream().limit(10).map(InputException::quote).collect(Collectors.joining(", ")) + ".");
        }
    }

    /** Each object is a row with its own header. An array of them is read alike. */
    static void readJsonLines(Source source, Samples samples, Times times) {
        Json.read(source, parser -> {
            Columns columns = null;
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token == JsonToken.START_ARRAY || token == JsonToken.END_ARRAY) {
                    continue;
                }
                long line = parser.currentTokenLocation().getLineNr();
                if (token != JsonToken.START_OBJECT) {
                    throw new InputException(source.at(line), "each line must be a JSON object");
                }
                List<String> keys = new ArrayList<>();
                List<String> cells = new ArrayList<>();
                while (parser.nextToken() == JsonToken.FIELD_NAME) {
                    keys.add(parser.currentName().strip());
                    cells.add(
                            parser.nextToken().isStructStart()
                                    ? "{…}"
                                    : parser.getText().strip());
                    parser.skipChildren();
                    if (keys.size() > Table.MOST_COLUMNS) {
                        throw new InputException(
                                source.at(line),
                                "the object has over " + Table.MOST_COLUMNS + " keys, which is the limit");
                    }
                }
                if (columns == null || !columns.header.cells().equals(keys)) {
                    columns = new Columns(new Row(source, line, keys), samples, times, ',');
                    columns.noteUnused();
                }
                columns.read(new Row(source, line, cells));
            }
        });
    }
}
