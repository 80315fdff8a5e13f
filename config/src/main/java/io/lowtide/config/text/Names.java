package io.lowtide.config.text;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Finds a name among others although it is spelled in another Unicode form, or in another letter case. */
public final class Names {
    private static final Pattern TOTAL =
            Pattern.compile("(?i)((grand|sub) ?)?(totals?|sum|summe|gesamt|average|avg|mean|all)[:.]?");

    private final Map<String, String> byForm = new HashMap<>();
    private final Map<String, List<String>> byCase = new HashMap<>();

    public Names(Collection<String> names) {
        for (String name : names) {
            if (byForm.putIfAbsent(normal(name), name) == null) {
                byCase.computeIfAbsent(folded(name), unused -> new ArrayList<>(1))
                        .add(name);
            }
        }
    }

    /** One form for all Unicode spellings of a name. macOS writes accents in file names differently from most programs. */
    public static String normal(String name) {
        return Normalizer.normalize(name, Normalizer.Form.NFC);
    }

    private static String folded(String name) {
        return normal(name).toLowerCase(Locale.ROOT);
    }

    /** Whether it is what spreadsheets and dashboards call a total or an average. */
    public static boolean isTotal(String name) {
        return name.length() <= 13 && TOTAL.matcher(name).matches();
    }

    /** Finds this set's spelling of a name from another set. Case is ignored unless either set has names that differ only in case. */
    public Optional<String> match(String name, Names itsOwn) {
        List<String> alike = byCase.getOrDefault(folded(name), List.of());
        return Optional.ofNullable(byForm.get(normal(name)))
                .or(() -> alike.size() == 1
                                && itsOwn.byCase
                                                .getOrDefault(folded(name), List.of())
                                                .size()
                                        <= 1
                        ? Optional.of(alike.get(0))
                        : Optional.empty());
    }

    /** Says which names differ only in letter case, if any do. */
    public Optional<String> caseClash() {
        return byCase.values().stream()
                .filter(alike -> alike.size() > 1)
                .map(alike -> "The names " + InputException.quote(alike.get(0)) + " and "
                        + InputException.quote(alike.get(1)) + " differ only in letter case, and are taken for two.")
                .min(Comparator.naturalOrder());
    }
}
