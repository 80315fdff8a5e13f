package io.lowtide.config;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.GridRates;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Times;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A grid's carbon intensity, its price or both, over time. Each row holds until the next. */
public final class GridSeries {
    private static final long DAY_MS = Duration.ofDays(1).toMillis();
    private static final Pattern TIME = Pattern.compile("(time|timestamp|date|datetime|hour|from|start|mtu).*");
    private static final Pattern CARBON = Pattern.compile(".*(intensity|co2|co₂).*|carbon");
    private static final Pattern PRICE = Pattern.compile("(?!priceunit).*price.*");

    private static final Pattern UNIT = Pattern.compile("(price)?units?");
    private static final GridRates NO_RATES = new GridRates(null, null);

    private final NavigableMap<Long, GridRates> rows;
    private final long endMs;
    private final long shiftMs;

    private GridSeries(NavigableMap<Long, GridRates> rows, long shiftMs) {
        this.rows = rows;
        this.shiftMs = shiftMs;
        Long beforeLast = rows.lowerKey(rows.lastKey());
        endMs = rows.lastKey() + (beforeLast == null ? Duration.ofHours(1).toMillis() : rows.lastKey() - beforeLast);
    }

    /** Times are in UTC unless they or their header name a zone. A given unit comes before the file's. Throws {@link InputException}. */
    public static GridSeries read(
            Path file,
            Numbers numbers,
            Times.@Nullable Order order,
            @Nullable PriceUnit givenUnit,
            Consumer<String> notes) {
        try (Sources sheets = Sources.tablesIn(file);
                Table table = new Table(sheets.list().get(0))) {
            Source source = sheets.list().get(0);
            Row header = table.header(row -> find(row, TIME) >= 0 && Math.max(find(row, CARBON), find(row, PRICE)) >= 0)
                    .orElseThrow(() -> new InputException(
                            source.at(1), "no header names a time, and co2_grams_per_kwh or price_per_kwh"));
            int time = find(header, TIME);
            int carbon = find(header, CARBON);
            int price = find(header, PRICE);
            Times times = new Times(ZoneOffset.UTC, order, List.of(source)).below(header.cell(time));
            PriceUnit unit =
                    givenUnit != null ? givenUnit : priceUnit(header, price).orElse(null);
            NavigableMap<Long, GridRates> rows = new TreeMap<>();
            for (Row row = table.next(); row != null; row = table.next()) {
                if (row.cells().equals(header.cells()) || Names.isTotal(row.cell(time))) {
                    continue;
                }
                row.requireWithin(header);
                unit = unit != null
                        ? unit
                        : PriceUnit.named(row.cell(find(header, UNIT))).orElse(null);
                double grams = gramsPerUnit(header.cell(carbon))
                        * numbers.optional(row.cell(carbon), "the carbon intensity", row);
                // Spot prices can be negative.
                double amount = (row.cell(price).matches("-\\d.*") ? -1 : 1)
                        * requireNonNullElse(unit, PriceUnit.KWH).perKwh
                        * numbers.optional(row.cell(price).replaceFirst("^-(?=\\d)", ""), "the price", row);
                GridRates rates =
                        new GridRates(Double.isNaN(amount) ? null : amount, Double.isNaN(grams) ? null : grams);
                // ENTSO-E has an empty row for the hour that spring leaves out.
                Row place = row;
                rows.merge(times.millis(row.cell(time), false, row), rates, (earlier, next) -> {
                    if (!earlier.equals(next) && !earlier.equals(NO_RATES)) {
                        throw place.error("an earlier row has the same time; a file must hold one zone");
                    }
                    return next;
                });
            }
            if (rows.isEmpty()) {
                throw header.error("no rows follow the header");
            }
            if (carbon >= 0) {
                notes.accept("Took " + InputException.quote(header.cell(carbon).replace("Carbon Intensity ", ""))
                        + " of " + file + " for "
                        + (gramsPerUnit(header.cell(carbon)) == 1
                                ? "grams of CO2 a kWh."
                                : "the CO2 in its own unit."));
            }
            if (price >= 0) {
                requireLikelyPrices(rows.values(), unit, header, notes);
                notes.accept("Took " + InputException.quote(header.cell(price)) + " of " + file + " for the price of "
                        + requireNonNullElse(unit, PriceUnit.KWH).label + ".");
            }
            return new GridSeries(rows, 0);
        }
    }

    /** Electricity Maps gives prices for a MWh, and does not say so. */
    private static Optional<PriceUnit> priceUnit(Row header, int price) {
        return PriceUnit.named(header.cell(price))
                .or(() -> header.names().containsAll(List.of("zonename", "datetime"))
                                && header.cell(price).endsWith("_avg")
                        ? Optional.of(PriceUnit.MWH)
                        : Optional.empty());
    }

    private static double gramsPerUnit(String header) {
        String name = header.toLowerCase(Locale.ROOT);
        return name.matches(".*lbs?(?![a-z]).*mwh.*")
                ? 0.453_592_37
                : name.matches(".*(kg.*kwh|(?<![a-z])(t|tco2|tonnes?)(?![a-z]).*mwh).*") ? 1000 : 1;
    }

    /** In some currencies a kWh really has such a high price, so a unit that was named is not doubted. */
    private static void requireLikelyPrices(
            Collection<GridRates> rows, @Nullable PriceUnit unit, Row header, Consumer<String> notes) {
        List<Double> prices = rows.stream()
                .flatMap(rates -> Stream.ofNullable(rates.getPricePerKwh()))
                .map(Math::abs)
                .sorted()
                .toList();
        if (prices.isEmpty() || prices.get(prices.size() / 2) <= PriceUnit.LIKELY_MOST_PER_KWH) {
            return;
        }
        String doubt = "a usual price in it would be " + Math.round(prices.get(prices.size() / 2)) + " for a kWh";
        if (unit == null) {
            throw header.error("it names no unit, and " + doubt
                    + "; say what the prices are for with --price-unit kwh, mwh or cents");
        }
        notes.accept("Check the unit of " + header.source().place() + ": " + doubt + " (--price-unit).");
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

    /** The series repeats once its end is reached. */
    public GridRates repeatingAt(long timeMs) {
        return at(rows.firstKey() + Math.floorMod(timeMs - shiftMs - rows.firstKey(), endMs - rows.firstKey()))
                .orElseThrow();
    }
}
