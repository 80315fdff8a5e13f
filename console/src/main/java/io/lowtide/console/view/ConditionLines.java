package io.lowtide.console.view;

import io.lowtide.avro.Condition;
import io.lowtide.model.Units;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Open conditions as lines for a terminal. */
public final class ConditionLines {
    private ConditionLines() {}

    public static String of(Condition condition) {
        return "Since " + Units.time(condition.getSinceMs(), ZoneId.systemDefault()) + ": " + condition.getCause() + " "
                + condition.getRemedy()
                + condition.getSteps().stream().map(step -> "\n    " + step).collect(Collectors.joining());
    }

    /** A line for each, and one for those that a long list leaves out. */
    public static List<String> of(ClusterView view) {
        int unlisted = view.conditionsByKind().values().stream()
                        .mapToInt(count -> count)
                        .sum()
                - view.conditions().size();
        return Stream.concat(
                        view.conditions().stream().map(ConditionLines::of),
                        unlisted > 0 ? Stream.of("And " + unlisted + " more.") : Stream.empty())
                .toList();
    }
}
