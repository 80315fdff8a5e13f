package io.lowtide.replay.trace;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Row;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The role of each column of a table: as the user says, or else by its layout, or else by its name. */
final class Header {
    /** Columns of these names identify something, even where their cells are numbers. */
    static final Pattern IDENTIFIER = Pattern.compile(
            ".*(id|name|instance|entity|host|node|server|machine|vm|guest|metric|counter|item|device|address|mode|namespace|cluster)|ip|v?cpu|core|index|key");

    final Row row;
    final List<String> names;
    final @Nullable Layout layout;
    private final Map<Role, List<Integer>> columns = new EnumMap<>(Role.class);

    Header(Row row, TableHints hints) {
        this.row = row;
        names = row.names();
        // A user who names the CPU column knows better than a layout that has another.
        layout = Layout.of(row)
                .filter(found -> !hints.columns().containsKey(Role.CPU)
                        || (found.passOver() == null && !found.columns().containsKey(Role.CPU)))
                .orElse(null);
        hints.columns().forEach((role, name) -> columns.put(role, named(name)));
        for (Role role : Role.values()) {
            if (!columns.containsKey(role)) {
                List<Integer> found =
                        role == Role.CPU && (layout == null || !layout.columns().containsKey(role))
                                ? cpuByName()
                                : layout == null
                                        ? byName(role)
                                        : inLayout(layout.columns().getOrDefault(role, ""));
                columns.put(role, found.stream().filter(column -> !has(column)).toList());
            }
        }
    }

    /** The columns in a text such as "a+b", or none if one is missing. The whole text is tried first, as a name may hold a +. */
    private List<Integer> named(String text) {
        if (indexOf(text) >= 0) {
            return List.of(indexOf(text));
        }
        List<Integer> parts =
                Arrays.stream(text.split("\\+", -1)).map(this::indexOf).toList();
        return parts.contains(-1) ? List.of() : parts;
    }

    private int indexOf(String name) {
        int exact = row.cells().indexOf(name.strip());
        String folded = Row.headerName(name);
        return exact >= 0 || folded.isEmpty() ? exact : names.indexOf(folded);
    }

    private List<Integer> byName(Role role) {
        List<String> free = IntStream.range(0, names.size())
                .mapToObj(column -> has(column) ? "" : names.get(column))
                .toList();
        return role.in(free) < 0 ? List.of() : List.of(role.in(free));
    }

    /** A less common name counts only beside one for the application or its server. In a wide table it is one of many. */
    private List<Integer> cpuByName() {
        Map<Integer, SeriesName> named = new LinkedHashMap<>();
        for (int column = 0; column < names.size(); column++) {
            SeriesName name = SeriesName.of(row.cell(column));
            if (!has(column) && name.givesUse() && name.allKnown()) {
                named.put(column, name);
            }
        }
        boolean isLong = (column(Role.APP) >= 0 || Role.SERVER.in(names) >= 0) && !WideRows.hasCpuModes(row.cells());
        return named.entrySet().stream()
                .filter(entry -> entry.getValue().isPlain() && layout == null)
                // Beside a column of CPU use, "load" is the length of the run queue.
                .min(Comparator.comparing(entry -> names.get(entry.getKey()).equals("load")))
                .or(() -> named.entrySet().stream()
                        .filter(unused -> isLong)
                        .min(Map.Entry.comparingByValue(SeriesName.BEST_FIRST)))
                .map(entry -> List.of(entry.getKey()))
                .orElse(List.of());
    }

    private List<Integer> inLayout(String joined) {
        return Arrays.stream(joined.split("\\+", -1))
                .filter(name -> !name.isEmpty())
                .map(name -> Layout.find(name, names))
                .filter(column -> column >= 0)
                .toList();
    }

    boolean has(int column) {
        return columns.values().stream().anyMatch(list -> list.contains(column));
    }

    List<Integer> all(Role role) {
        return columns.getOrDefault(role, List.of());
    }

    /** -1 if no column has the role. */
    int column(Role role) {
        return all(role).isEmpty() ? -1 : all(role).get(0);
    }

    String name(Role role) {
        return column(role) < 0 ? "" : names.get(column(role));
    }

    /** For a message. */
    String listing() {
        return row.cells().stream().limit(12).map(InputException::quote).collect(Collectors.joining(", "))
                + (names.size() > 12 ? " and more" : "");
    }
}
