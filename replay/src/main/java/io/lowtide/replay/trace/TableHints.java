package io.lowtide.replay.trace;

import java.util.HashMap;
import java.util.Map;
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
 */
public record TableHints(
        Map<Role, String> columns,
        @Nullable String metric,
        @Nullable Double mibPerMemoryUnit,
        @Nullable Double fullCpuMhz,
        boolean keepTotals,
        boolean marks101) {
    public static final TableHints NONE = new TableHints(Map.of(), null, null, null, false, false);

    TableHints withApp(String column) {
        Map<Role, String> more = new HashMap<>(columns);
        more.put(Role.APP, column);
        return new TableHints(more, metric, mibPerMemoryUnit, fullCpuMhz, keepTotals, marks101);
    }

    TableHints keepingTotals() {
        return new TableHints(columns, metric, mibPerMemoryUnit, fullCpuMhz, true, marks101);
    }

    TableHints marking101() {
        return new TableHints(columns, metric, mibPerMemoryUnit, fullCpuMhz, keepTotals, true);
    }
}
