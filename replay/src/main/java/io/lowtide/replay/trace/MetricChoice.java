package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Which rows of a long table hold CPU use, and in which unit, by its CPU column's name and the column of metrics. */
final class MetricChoice {
    private final Header header;
    private final Samples samples;
    private final SeriesName ofColumn;
    private final int legendColumn;
    private final int unitColumn;
    private final Map<String, SeriesName> units = new HashMap<>();

    /** By a row's {@link #metricOf}. Empty if all rows are read. */
    private final Map<List<String>, SeriesName> chosen = new HashMap<>();

    private final Map<String, Optional<SeriesName>> legends = new HashMap<>();

    /** The supplier gives the {@link #metricOf} of every row. Throws {@link InputException} if none is CPU use. */
    MetricChoice(Header header, Samples samples, Supplier<Set<List<String>>> metrics) {
        this.header = header;
        this.samples = samples;
        Layout layout = header.layout;
        SeriesName named = SeriesName.of(header.row.cell(header.column(Role.CPU)));
        ofColumn = layout != null && layout.cpuUnit() != null ? SeriesName.of("usage " + layout.cpuUnit()) : named;
        legendColumn = layout == null || layout.legend() == null ? -1 : header.names.indexOf(layout.legend());
        unitColumn = header.names.indexOf("unit");
        String given = samples.options.hints().metric();
        if (given != null) {
            chooseGiven(given, metrics.get());
        } else if (header.column(Role.METRIC) >= 0 && !named.namesCpu()) {
            chooseBest(metrics.get());
        }
    }

    /** The cells that name a row's metric. InfluxDB has two: the measurement, and last the field. */
    static List<String> metricOf(Header header, Row row) {
        int metric = header.column(Role.METRIC);
        int measurement = header.names.indexOf("measurement");
        int field = header.names.indexOf("field");
        return measurement >= 0 && field >= 0 && (metric == measurement || metric == field)
                ? List.of(row.cell(measurement), row.cell(field))
                : List.of(row.cell(metric));
    }

    private static String last(List<String> metric) {
        return metric.get(metric.size() - 1);
    }

    private static SeriesName nameOf(List<String> metric) {
        return SeriesName.of(String.join(" ", metric));
    }

    private void chooseGiven(String given, Set<List<String>> metrics) {
        metrics.stream()
                .filter(metric -> metric.stream().anyMatch(given::equalsIgnoreCase))
                .forEach(metric -> chosen.put(metric, nameOf(metric).orInUnitOf(ofColumn)));
        finish(metrics, "it has no metric " + InputException.quote(given));
    }

    private void chooseBest(Set<List<String>> metrics) {
        if (metrics.stream().flatMap(List::stream).allMatch(cell -> cell.isEmpty() || Numbers.digitsOnly(cell))) {
            return;
        }
        Map<List<String>, SeriesName> names = new HashMap<>();
        metrics.forEach(metric -> names.put(metric, nameOf(metric)));
        names.values().removeIf(name -> !name.givesUse() && !samples.isVouchedFor(name));
        Comparator<List<String>> bestFirst = Comparator.comparing(
                        (List<String> metric) -> requireNonNull(names.get(metric)), SeriesName.BEST_FIRST)
                .thenComparingInt(metric -> SeriesWord.placeOfUse(last(metric)));
        names.keySet().stream()
                .min(bestFirst)
                .ifPresent(best -> names.forEach((metric, name) -> {
                    if (bestFirst.compare(metric, best) == 0) {
                        chosen.put(metric, name.orInUnitOf(ofColumn));
                    }
                }));
        finish(metrics, "none of its metrics is known to be CPU use");
    }

    private void finish(Set<List<String>> metrics, String otherwise) {
        if (chosen.isEmpty()) {
            throw header.row.error(
                    header.column(Role.METRIC) < 0
                            ? "no column names a metric; say which does with --column metric=NAME"
                            : otherwise + "; choose with --metric among "
                                    + InputException.quoteSome(metrics.stream()
                                            .map(MetricChoice::last)
                                            .sorted()));
        }
        if (chosen.size() < metrics.size()) {
            samples.notes.accept("Read the metric "
                    + InputException.quoteSome(
                            chosen.keySet().stream().map(MetricChoice::last).sorted())
                    + ", and left out the others (--metric).");
        }
    }

    /** Whether rows that are read may still differ in their metric. */
    boolean isMixed() {
        return chosen.size() != 1;
    }

    /** What a row's figure is, or null if the row is not to be read. */
    @Nullable
    SeriesName of(Row row) {
        if (!chosen.isEmpty()) {
            SeriesName name = chosen.get(metricOf(header, row));
            return name == null || unitColumn < 0
                    ? name
                    : name.orInUnitOf(units.computeIfAbsent(row.cell(unitColumn), SeriesName::of));
        }
        if (legendColumn < 0) {
            return ofColumn;
        }
        return legends.computeIfAbsent(row.cell(legendColumn), this::ofLegend).orElse(null);
    }

    /** A legend may be the metric's name, the application's, or both. */
    private Optional<SeriesName> ofLegend(String label) {
        Legend legend = Legend.of(label);
        SeriesName name = legend.quantity().isEmpty() ? SeriesName.of(label) : legend.name();
        // CloudWatch's metrics are words run together, as in DiskReadOps, where an application's name has separators.
        if (legend.isClearlyAnotherQuantity()
                || (name.kind() == SeriesName.Kind.OTHER && label.matches("(.* )?[A-Z]\\w*|\\w+_\\w+"))) {
            samples.notes.accept("Left out " + InputException.quote(label) + ", which is not CPU use.");
            return Optional.empty();
        }
        return Optional.of(name.givesUse() ? name.orInUnitOf(ofColumn) : ofColumn);
    }
}
