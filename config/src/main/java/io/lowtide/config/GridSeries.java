package io.lowtide.config;

import io.lowtide.avro.GridRates;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Times;
import io.lowtide.config.text.Workbook;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A grid's carbon intensity, its price or both, over time. Each row holds until the next. */
public final class GridSeries {
    private static final long DAY_MS = Duration.ofDays(1).toMillis();
    private static final Pattern TIME = Pattern.compile("(time|timestamp|date|datetime|hour|from|start).*");
    private static final Pattern CARBON = Pattern.compile(".*(intensity|co2|co₂).*|carbon");
    private static final Pattern PRICE = Pattern.compile(".*price.*");

    private final NavigableMap<Long, GridRates> rows;
    private final long endMs;
    private final long shiftMs;

    private GridSeries(NavigableMap<Long, GridRates> rows, long shiftMs) {
        this.rows = rows;
        this.shiftMs = shiftMs;
        Long beforeLast = rows.lowerKey(rows.lastKey());
        endMs = rows.lastKey() + (beforeLast == null ? Duration.ofHours(1).toMillis() : rows.lastKey() - beforeLast);
    }

    /** Times without a zone are in UTC. Throws {@link InputException}. */
    public static GridSeries read(Path file, Numbers numbers, Times.@Nullable Order order, Consumer<String> notes) {
        Source source = Workbook.tables(file).get(0);
        Times times = new Times(ZoneOffset.UTC, order, List.of(source));
        try (Table table = new Table(source)) {
            Row header = table.header(row -> find(row, TIME) >= 0 && Math.max(find(row, CARBON), find(row, PRICE)) >= 0)
                    .orElseThrow(() -> new InputException(
                            source.at(1), "no header names a time, and co2_grams_per_kwh or price_per_kwh"));
            int time = find(header, TIME);
            int carbon = find(header, CARBON);
            int price = find(header, PRICE);
            double perKwh = price >= 0 && header.names().get(price).contains("mwh") ? 1e-3 : 1;
            if (carbon >= 0) {
                notes.accept("Took " + InputException.quote(header.cell(carbon).replace("Carbon Intensity ", ""))
                        + " of " + file + " for grams of CO2 a kWh.");
            }
            if (price >= 0) {
                notes.accept("Took " + InputException.quote(header.cell(price)) + " of " + file + " for the price of a "
                        + (perKwh < 1 ? "MWh." : "kWh."));
            }
            NavigableMap<Long, GridRates> rows = new TreeMap<>();
            for (Row row = table.next(); row != null; row = table.next()) {
                if (row.cells().equals(header.cells()) || Names.isTotal(row.cell(time))) {
                    continue;
                }
                row.requireWithin(header);
                double grams = numbers.optional(row.cell(carbon), "the carbon intensity", row);
                // Spot prices can be negative.
                double amount = (row.cell(price).matches("-\\d.*") ? -perKwh : perKwh)
                        * numbers.optional(row.cell(price).replaceFirst("^-(?=\\d)", ""), "the price", row);
                GridRates rates =
                        new GridRates(Double.isNaN(amount) ? null : amount, Double.isNaN(grams) ? null : grams);
                GridRates earlier = rows.put(times.millis(row.cell(time), false, row), rates);
                if (earlier != null && !earlier.equals(rates)) {
                    throw row.error("an earlier row has the same time; a file must hold one zone");
                }
            }
            if (rows.isEmpty()) {
                throw header.error("no rows follow the header");
            }
            return new GridSeries(rows, 0);
        }
    }

    /** Electricity Maps gives direct and life-cycle emissions. The latter is its own default. */
    private static int find(Row header, Pattern pattern) {
        List<String> names = header.names();
        return IntStream.range(0, names.size())
                .filter(column -> pattern.matcher(names.get(column)).matches())
                .boxed()
                .min(Comparator.comparing(column -> !names.get(column).matches(".*(lca|lifecycle)")))
                .orElse(-1);
    }

    /** Empty outside the series. */
    public Optional<GridRates> at(long timeMs) {
        return timeMs >= endMs
                ? Optional.empty()
                : Optional.ofNullable(rows.floorEntry(timeMs)).map(Map.Entry::getValue);
    }

    public boolean covers(long fromMs, long toMs) {
        return fromMs >= rows.firstKey() && toMs <= endMs;
    }

    /** For a replay of another time: moved by whole days, so that it starts on the replay's first day. */
    public GridSeries startingOn(long startMs) {
        return at(startMs).isPresent()
                ? this
                : new GridSeries(rows, (startMs / DAY_MS - rows.firstKey() / DAY_MS) * DAY_MS);
    }

    /** Past its end it starts again. */
    public GridRates repeatingAt(long timeMs) {
        return at(rows.firstKey() + Math.floorMod(timeMs - shiftMs - rows.firstKey(), endMs - rows.firstKey()))
                .orElseThrow();
    }
}
