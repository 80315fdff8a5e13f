package io.lowtide.config;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.event.Limits;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** DRS rules, as the columns "Cluster rule(s)" and "Cluster rule name(s)" of vInfo list them. */
final class DrsRules {
    private static final Pattern SEPARATOR = Pattern.compile("\\s*[,;|]\\s*");

    private final Map<String, String> groups = new HashMap<>();
    private final List<String> pinned = new ArrayList<>();

    /** A guest with a rule that cannot be told from the export is pinned. Null if it has no rule. */
    @Nullable
    AppTraits of(String guest, String cluster, VSphereTab.Entry entry) {
        String kindsText = entry.text("clusterrules");
        String namesText = entry.text("clusterrulenames");
        if (kindsText.isEmpty() && namesText.isEmpty()) {
            return null;
        }
        List<String> kinds = SEPARATOR
                .splitAsStream(kindsText.toLowerCase(Locale.ROOT))
                .map(kind -> kind.replaceAll("[^a-z]", ""))
                .toList();
        List<String> names = kinds.size() == 1
                ? List.of(namesText)
                : SEPARATOR.splitAsStream(namesText).toList();
        List<String> together = new ArrayList<>();
        List<String> apart = new ArrayList<>();
        boolean known = kinds.size() == names.size() && !namesText.isEmpty();
        for (int index = 0; index < Math.min(kinds.size(), names.size()); index++) {
            switch (kinds.get(index)) {
                case "affinity" -> together.add(group(cluster, names.get(index)));
                case "antiaffinity" -> apart.add(group(cluster, names.get(index)));
                default -> known = false;
            }
        }
        known &= together.size() <= 1 && apart.size() <= Limits.RULES_PER_APP;
        if (!known) {
            pinned.add(guest);
        }
        return new AppTraits(
                null,
                null,
                null,
                new PlacementRules(
                        !known,
                        together.isEmpty() ? null : together.get(0),
                        apart.stream().limit(Limits.RULES_PER_APP).toList(),
                        List.of()),
                null);
    }

    /** The number keeps the rules of two clusters apart, and names that begin alike. */
    private String group(String cluster, String name) {
        String start = name.replaceAll("[^ -~]", "?");
        return groups.computeIfAbsent(
                cluster + "\n" + name,
                unused -> start.substring(0, Math.min(50, start.length())).strip() + " #" + (groups.size() + 1));
    }

    void note(Consumer<String> notes) {
        if (!groups.isEmpty()) {
            notes.accept(
                    "Kept " + Units.count(groups.size(), "DRS rule")
                            + " between guests. The export does not show whether a rule is enabled, or any rule between guests and hosts.");
        }
        if (!pinned.isEmpty()) {
            notes.accept("These stay where they are, since the export does not show what their rules mean: "
                    + Units.names(pinned) + ".");
        }
    }
}
