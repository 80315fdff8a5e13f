package io.lowtide.replay.trace;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a user may say of a table or JSON that is not recognised.
 *
 * @param columns by role, a column's name. Those of the application, and those to ignore, may be joined with +
 * @param metric the one to read, in a table that holds several
 * @param mibPerMemoryUnit what 1 is in the column of memory
 * @param fullCpuMhz what a normalised CPU figure of 1 is worth
 * @param keepTotals whether names such as Total are applications after all
 * @param marks101 whether a CPU figure of 101 marks an invalid sample
 * @param namedWithServer the labelled series that run on several servers at once, and so are as many applications
 */
public record TableHints(
        Map<Role, String> columns,
        @Nullable String metric,
        @Nullable Double mibPerMemoryUnit,
        @Nullable Double fullCpuMhz,
        boolean keepTotals,
        boolean marks101,
        Set<String> namedWithServer) {
    public static final TableHints NONE = new TableHints(Map.of(), null, null, null, false, false, Set.of());

    TableHints namingWithServer(Set<String> names) {
        return new TableHints(
                columns,
                metric,
                mibPerMemoryUnit,
                fullCpuMhz,
                keepTotals,
                marks101,
                Stream.concat(namedWithServer.stream(), names.stream()).collect(Collectors.toSet()));
    }

    TableHints withApp(String column) {
        Map<Role, String> more = new HashMap<>(columns);
        more.put(Role.APP, column);
        return new TableHints(more, metric, mibPerMemoryUnit, fullCpuMhz, keepTotals, marks101, namedWithServer);
    }

    TableHints keepingTotals() {
        return new TableHints(columns, metric, mibPerMemoryUnit, fullCpuMhz, true, marks101, namedWithServer);
    }

    TableHints marking101() {
        return new TableHints(columns, metric, mibPerMemoryUnit, fullCpuMhz, keepTotals, true, namedWithServer);
    }
}
