package io.lowtide.platform.topic;

import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * One entry of a mapping: which series it means, and what they are.
 *
 * @param counter its values add up over time, so that their rate is what counts
 * @param where by label, what its value must match in full
 * @param each the labels that tell apart several series of one guest or server, which are then added up
 * @param partner for a size that is given as a use and the percentage of it that this is, the rule of the other series
 * @param percentage it is the second of those two
 */
record SeriesRule(
        int id,
        Quantity quantity,
        Unit unit,
        boolean counter,
        Map<String, Pattern> where,
        List<String> each,
        OptionalInt partner,
        boolean percentage) {
    /** A series without the labels of {@code each} is a total of those that have them. */
    boolean matches(Map<String, String> labels) {
        for (Map.Entry<String, Pattern> filter : where.entrySet()) {
            if (!filter.getValue()
                    .matcher(labels.getOrDefault(filter.getKey(), ""))
                    .matches()) {
                return false;
            }
        }
        return each.stream().noneMatch(label -> labels.getOrDefault(label, "").isEmpty());
    }

    String instance(Map<String, String> labels) {
        return each.isEmpty() ? "" : each.stream().map(labels::get).collect(Collectors.joining("\n"));
    }

    /** vCenter gives a use of 0 for a guest that is off, and its percentage only for one that runs. */
    boolean showsGuest() {
        return partner.isEmpty();
    }
}
