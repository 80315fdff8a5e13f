package io.lowtide.config;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Measure;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.config.text.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One row of an inventory, by the names of its columns. The first known column names the entry. */
record InventoryRow(Row row, Map<String, Integer> columns, String key, Numbers numbers, Numbers sizes) {
    private static final Pattern BETWEEN_NUMBERS = Pattern.compile("[,;]?\\s+|;");
    private static final Pattern BETWEEN_WORDS = Pattern.compile("[\\s,;]+");

    /** Older inventories may have private columns with these prefixes, such as bmc_notes, and must still open. */
    private static final Set<String> OWN_COLUMNS_MAY_START_WITH =
            Set.of("bmc", "memory_reserve_mib", "cluster", "portable");

    static <T> List<T> read(
            Path file,
            List<String> known,
            int most,
            Numbers numbers,
            Consumer<String> notes,
            Function<InventoryRow, T> parse) {
        String key = known.get(0);
        Predicate<Row> isHeader = row -> row.cells().size() > 1 && row.names().contains(key);
        try (Sources sheets = Sources.tablesIn(file);
                Table table = new Table(sheetWith(isHeader, sheets.list()))) {
            Row header = table.header(isHeader)
                    .orElseThrow(() -> new InputException(
                            file + ", line 1",
                            "no header names the column " + key + " and another of "
                                    + String.join(", ", known.subList(1, known.size()))));
            Map<String, Integer> columns = columns(header, known, notes);
            Numbers sizes = table.dialect()
                    .among(column -> column < header.cells().size()
                            && header.names().get(column).matches(".*(mhz|mib|watts|pers|costs|wakes)"))
                    .forSizes(numbers);
            Map<String, Long> lines = new HashMap<>();
            List<T> entries = new ArrayList<>();
            for (Row row = table.next(); row != null; row = table.next()) {
                if (row.cells().equals(header.cells())) {
                    continue;
                }
                row.requireWithin(header);
                InventoryRow entry = new InventoryRow(row, columns, key, numbers, sizes);
                String name = row.cell(columns.getOrDefault(key, -1));
                if (Names.isTotal(name) && !entries.isEmpty()) {
                    notes.accept("Took " + InputException.quote(name) + " in "
                            + row.source().at(row.line()) + " for a total, and left it out.");
                    continue;
                }
                Long earlier = lines.put(Names.normal(entry.name()), row.line());
                if (earlier != null || lines.size() > most) {
                    throw row.error(
                            earlier != null
                                    ? InputException.quote(entry.name()) + " is also on line " + earlier
                                    : "there are over " + most + " rows, which is the limit");
                }
                row.blame(() -> entries.add(parse.apply(entry)));
            }
            if (entries.isEmpty()) {
                throw header.error("no rows follow the header");
            }
            return entries;
        }
    }

    /** One workbook may hold both inventories. */
    private static Source sheetWith(Predicate<Row> isHeader, List<Source> sheets) {
        for (Source sheet : sheets.subList(0, sheets.size() == 1 ? 0 : sheets.size())) {
            try (Table table = new Table(sheet)) {
                if (table.header(isHeader).isPresent()) {
                    return sheet;
                }
            }
        }
        return sheets.get(0);
    }

    private static Map<String, Integer> columns(Row header, List<String> known, Consumer<String> notes) {
        Map<String, Integer> columns = new HashMap<>();
        List<String> names = header.names();
        for (int i = 0; i < names.size(); i++) {
            String name = names.get(i);
            String quoted = InputException.quote(header.cell(i));
            Optional<String> meant = known.stream()
                    .filter(column -> name.equals(column.replace("_", "")))
                    .findFirst();
            if (meant.isPresent() && columns.put(meant.get(), i) != null) {
                throw header.error("the column " + meant.get() + " is there twice");
            }
            if (meant.isEmpty() && !name.isEmpty()) {
                // A misspelt column, or one in another unit, must not be ignored as if it were the user's private one.
                known.stream()
                        .filter(column -> !OWN_COLUMNS_MAY_START_WITH.contains(column)
                                && !columns.containsKey(column)
                                && !names.contains(column.replace("_", ""))
                                && name.startsWith(column.replace("_", "").substring(0, 3)))
                        .findFirst()
                        .ifPresent(column -> {
                            throw header.error(
                                    "the column " + quoted + " is unknown; is it meant to be " + column + "?");
                        });
                notes.accept("The column " + quoted + " of " + header.source().place() + " is not used.");
            }
        }
        return columns;
    }

    InputException error(String cause) {
        return row.error(cause);
    }

    String name() {
        return name(key);
    }

    String name(String column) {
        return row.checkedName(text(column), column);
    }

    /** Why a column gives no value here. */
    InputException lacks(String column) {
        return columns.containsKey(column)
                ? error(column + " is missing")
                : new InputException(row.source().place(), "the header has no column " + column + ", and it is needed");
    }

    String text(String column) {
        return row.cell(columns.getOrDefault(column, -1));
    }

    @Nullable
    Double quantity(String column) {
        String text = text(column);
        if (text.endsWith("%")) {
            throw error(column + " is " + InputException.quote(text) + ", but it is no percentage");
        }
        return text.isEmpty() ? null : size(column, text);
    }

    /** The column's name ends in its unit. A cell may give another. */
    private double size(String column, String text) {
        Measure measure = column.endsWith("watts")
                ? Measure.WATTS
                : column.endsWith("_mib")
                        ? Measure.MEBIBYTES
                        : column.endsWith("_mhz")
                                ? Measure.MEGAHERTZ
                                : column.endsWith("_s") && !column.endsWith("per_s") ? Measure.SECONDS : null;
        OptionalDouble converted =
                measure == null ? OptionalDouble.empty() : measure.withUnit(text, sizes, column, row);
        return converted.orElseGet(() -> sizes.quantity(text, column, row));
    }

    List<Double> quantities(String column, String text) {
        return parts(text.replaceAll("(?<=\\d)\\s(?=\\p{L})", ""))
                .map(part -> size(column, part))
                .toList();
    }

    /** Like quantities, but 35% is 0.35. */
    List<Double> shares(String column, String text) {
        return parts(text.replace(" %", "%"))
                .map(part -> numbers.quantity(part, column, row) / (part.endsWith("%") ? 100 : 1))
                .toList();
    }

    private static Stream<String> parts(String text) {
        return Arrays.stream(BETWEEN_NUMBERS.split(text)).filter(part -> !part.isEmpty());
    }

    List<String> words(String column) {
        return Arrays.stream(BETWEEN_WORDS.split(text(column)))
                .filter(word -> !word.isEmpty())
                .toList();
    }

    boolean flag(String column) {
        return switch (text(column).toLowerCase(Locale.ROOT)) {
            case "true", "yes", "y", "x", "1" -> true;
            case "false", "no", "n", "0", "" -> false;
            default -> throw error(column + " is " + InputException.quote(text(column)) + "; it must be true or false");
        };
    }
}
