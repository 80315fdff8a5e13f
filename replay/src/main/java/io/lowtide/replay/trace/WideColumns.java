package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Chooses the columns of a wide table that hold CPU use, where their labels name quantities. */
final class WideColumns {
    private static final Pattern HOST_NAME = Pattern.compile("[a-z0-9]+(-[a-z0-9]+)+");

    private final Header header;
    private final Samples samples;
    private final Map<Integer, Legend> legends = new LinkedHashMap<>();

    /** An application's name, and what its figures are. */
    record Chosen(String app, SeriesName name) {}

    private WideColumns(Header header, Samples samples) {
        this.header = header;
        this.samples = samples;
    }

    /** By column. Throws {@link InputException} if all that are left hold something else, unless the table has CPU use elsewhere. */
    static Map<Integer, Chosen> choose(Header header, List<Integer> columns, Samples samples, boolean hasOtherUse) {
        WideColumns table = new WideColumns(header, samples);
        columns.forEach(column -> table.legends.put(column, Legend.of(header.row.cell(column))));
        // A subject may itself end in a word such as disk. Its column of CPU use shows where it ends.
        Set<String> subjects = table.legends.values().stream()
                .filter(legend -> !legend.quantity().isEmpty() && legend.name().givesUse())
                .map(Legend::subject)
                .collect(Collectors.toSet());
        table.legends.replaceAll((column, legend) -> legend.name().givesUse() || legend.certain()
                ? legend
                : Legend.ofOneOf(header.row.cell(column), subjects).orElse(legend));
        table.useSharedLastWord();
        return table.choose(hasOtherUse);
    }

    /** One application may be called "backup disk", but a word that ends every label is what was measured. */
    private void useSharedLastWord() {
        Map<Integer, Optional<Legend>> cut = legends.keySet().stream()
                .filter(column -> !header.has(column))
                .collect(Collectors.toMap(
                        column -> column,
                        column -> Legend.ofLastWord(header.row.cell(column))
                                .filter(unused -> header.column(Role.APP) < 0 && isInDoubt(legend(column)))));
        if (cut.values().stream()
                        .map(legend -> legend.map(found -> found.quantity().toLowerCase(Locale.ROOT)))
                        .distinct()
                        .count()
                == 1) {
            cut.forEach((column, legend) -> legend.ifPresent(found -> legends.put(column, found)));
        }
    }

    private static boolean isInDoubt(Legend legend) {
        return legend.quantity().isEmpty() || !(legend.name().givesUse() || legend.isClearlyAnotherQuantity());
    }

    private Map<Integer, Chosen> choose(boolean hasOtherUse) {
        Predicate<Integer> wanted = byUsersWord().orElseGet(this::byNames);
        Map<Boolean, List<Integer>> parts = legends.keySet().stream()
                .collect(Collectors.partitioningBy(wanted.or(
                        column -> header.has(column) && !legend(column).isClearlyAnotherQuantity())));
        List<Integer> kept = requireNonNull(parts.get(true));
        List<Integer> others = requireNonNull(parts.get(false));
        if (!others.isEmpty() && !hasOtherUse && kept.stream().allMatch(header::has)) {
            throw header.row.error("none of its columns is known to be CPU use; choose with --metric among "
                    + InputException.quoteSome(others.stream()
                            .map(column -> legend(column).quantity())
                            .filter(quantity -> !quantity.isEmpty()))
                    + ", or name a column with --column cpu=NAME");
        }
        if (!others.isEmpty()) {
            samples.notes.accept("Left out the columns that are not of an application's CPU use: "
                    + Units.names(others.stream().map(header.row::cell).toList()) + " (--metric).");
        }
        Map<Integer, Chosen> chosen = new LinkedHashMap<>();
        for (int column : kept) {
            Legend legend = legend(column);
            // A label stays the name where it can, since an inventory may know the application by it.
            String app = others.isEmpty() && !isOfVcenter(column) ? header.row.cell(column) : legend.subject();
            boolean read = legend.name().givesUse() || legend.certain();
            chosen.put(
                    column,
                    new Chosen(
                            read || wantedByUser(legend) ? nameOrFile(app, column) : header.row.cell(column),
                            read ? legend.name() : SeriesName.BARE));
        }
        return chosen;
    }

    private String nameOrFile(String app, int column) {
        return app.isEmpty() && !header.row.cell(column).isEmpty()
                ? Samples.nameOf(header.row.source().name())
                : app;
    }

    private Legend legend(int column) {
        return requireNonNull(legends.get(column));
    }

    private boolean isOfVcenter(int column) {
        return legend(column).certain()
                && header.row
                        .cell(column)
                        .equalsIgnoreCase(legend(column).quantity() + " for "
                                + legend(column).subject());
    }

    private boolean wantedByUser(Legend legend) {
        String metric = samples.options.hints().metric();
        return metric != null && legend.isNamed(metric);
    }

    private Optional<Predicate<Integer>> byUsersWord() {
        return legends.values().stream().anyMatch(this::wantedByUser)
                ? Optional.of(column -> wantedByUser(legend(column)))
                : Optional.empty();
    }

    private Predicate<Integer> byNames() {
        Map<String, Legend> bestBySubject = new HashMap<>();
        legends.values().stream()
                .filter(legend -> !legend.quantity().isEmpty() && legend.name().givesUse())
                .forEach(legend -> bestBySubject.merge(
                        legend.subject(),
                        legend,
                        BinaryOperator.minBy(Comparator.comparing(Legend::name, SeriesName.BEST_FIRST))));
        // vCenter names each counter "X for GUEST", and gives each of a guest's cores a number in place of the guest.
        boolean chart = legends.keySet().stream()
                .anyMatch(column -> isOfVcenter(column)
                        && !Numbers.digitsOnly(legend(column).subject()));
        // Its charts of memory, disks and networks have a counter "Usage" too.
        legends.keySet().stream()
                .filter(column ->
                        isOfVcenter(column) && legend(column).name().words().contains(SeriesWord.OTHER_RESOURCE))
                .forEach(column -> bestBySubject.computeIfPresent(
                        legend(column).subject(), (subject, best) -> best.name().namesCpu() ? best : null));
        Set<String> plainNames = legends.keySet().stream()
                .filter(column ->
                        !header.has(column) && legend(column).quantity().isEmpty())
                .map(header.row::cell)
                .collect(Collectors.toSet());
        return column -> {
            Legend legend = legend(column);
            Legend best = bestBySubject.get(legend.subject());
            if (chart
                    && header.row.cell(column).toLowerCase(Locale.ROOT).contains(" for ")
                    && (best == null || Numbers.digitsOnly(legend.subject()))) {
                return false;
            }
            if (best != null && !legend.quantity().isEmpty()) {
                return best.isNamed(legend.quantity());
            }
            // Among plain names, cpu-node is one more machine.
            boolean machine = !plainNames.isEmpty()
                    && !plainNames.contains(legend.subject())
                    && HOST_NAME.matcher(header.row.cell(column)).matches();
            return machine || !legend.isClearlyAnotherQuantity() || samples.isVouchedFor(legend.name());
        };
    }
}
