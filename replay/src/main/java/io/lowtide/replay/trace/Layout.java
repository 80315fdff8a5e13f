package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.event.ClasspathFiles;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one tool lays out its export, as {@code layouts.json} describes it. Columns are named as in {@link Row#names},
 * and {@code a|b} stands for the first of these that is there.
 *
 * @param requires the columns by which it is recognised
 * @param firstCell with a header, the pattern of the first cell of a file that has none of its own. Without one, of the header's
 * @param columns by role. An application's name may join several with +
 * @param cpuUnit where a metric's name gives none
 * @param legend the column of free labels, which may name the metric
 * @param keep by column, the pattern of the cells whose rows are read
 * @param distinguish the columns that may tell apart rows of one name
 * @param idle columns in percent whose sum, taken from 100, is the CPU use
 * @param normalised whether CPU is a share of a size that the export does not give
 * @param thousandsCommas whether a comma in a figure groups thousands
 * @param passOver why its rows are not read
 */
record Layout(
        String name,
        List<String> requires,
        @Nullable String firstCell,
        @Nullable String header,
        Map<Role, String> columns,
        @Nullable CpuUnit cpuUnit,
        @Nullable String memoryUnit,
        @Nullable String legend,
        Map<String, Pattern> keep,
        List<String> distinguish,
        List<String> idle,
        boolean normalised,
        boolean microseconds,
        boolean thousandsCommas,
        @Nullable String passOver) {
    private static final List<Layout> ALL = load();

    private static List<Layout> load() {
        JsonMapper.Builder mapper = JsonMapper.builder().disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES);
        Stream.of(List.class, Map.class)
                .forEach(type -> mapper.withConfigOverride(
                        type, config -> config.setSetterInfo(JsonSetter.Value.forValueNulls(Nulls.AS_EMPTY))));
        try {
            return List.of(mapper.build()
                    .readValue(ClasspathFiles.text("/io/lowtide/replay/trace/layouts.json"), Layout[].class));
        } catch (JsonProcessingException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The layout that a row is the header of, or the first row of. */
    static Optional<Layout> of(Row row) {
        List<String> names = row.names();
        return ALL.stream()
                .filter(layout -> layout.isHeader(row, names) || layout.startsWithoutHeader(row))
                .findFirst();
    }

    /** A table that names its applications in the usual way is a user's own, whatever other columns it has. */
    private boolean isHeader(Row row, List<String> names) {
        int app = Role.APP.in(names);
        boolean ownTable = app >= 0 && !requires.contains(names.get(app)) && !columns.containsValue(names.get(app));
        return !ownTable
                && requires.stream().allMatch(column -> find(column, names) >= 0)
                && (header != null || firstCell == null || row.cell(0).matches(firstCell));
    }

    boolean startsWithoutHeader(Row row) {
        return header != null
                && firstCell != null
                && row.cell(0).matches(firstCell)
                && row.cells().size() >= 3
                && row.cells().size() <= headerCells().size()
                && Numbers.digitsOnly(row.cell(headerCells().indexOf("time_stamp")));
    }

    List<String> headerCells() {
        return List.of(requireNonNull(header).split(" ", -1));
    }

    static int find(String alternatives, List<String> names) {
        return Arrays.stream(alternatives.split("\\|", -1))
                .mapToInt(names::indexOf)
                .filter(index -> index >= 0)
                .findFirst()
                .orElse(-1);
    }
}
