package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Dialect;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Rounding;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table with a column for each application, as Grafana exports it. */
final class WideRows implements TableReader.Rows {
    private static final Pattern CPU_MODE =
            Pattern.compile("(?i)(?:(.*?)[\\s:/._-]+)??(?:cpu[\\s._-]*)?(?:busy[\\s._-]*)?%?"
                    + "(user|usr|us|system|sys|sy|nice|ni|irqs?|interrupt|hiq|softirq|soft|siq|other|idle|idl|id|iowait|wait|wai|wa|steal|stl|st|guest|guest_nice)"
                    + "(?:[\\s._-]*(?:avg|mean|average|time|usage|percent|pct|%|\\(%\\)|\\[%]))*");

    /** Waiting and stolen time is no use of the CPU, and guests' time is a part of user time. */
    private static final Set<String> NOT_COUNTED =
            Set.of("idle", "idl", "id", "iowait", "wait", "wai", "wa", "steal", "stl", "st", "guest", "guest_nice");

    private final Header header;
    private final Samples samples;
    private final Numbers numbers;
    private final List<Integer> columns = new ArrayList<>();
    private final Map<Integer, WideColumns.Chosen> chosen;

    /** By machine, the columns of its busy CPU modes. */
    private final Map<String, List<Integer>> modes = new TreeMap<>();

    /** By column, whether it holds text, once a cell has shown that. */
    private final Map<Integer, Boolean> holdsText = new HashMap<>();

    private final Set<String> repeatedNames = new HashSet<>();

    /** By column, where its labels name a server. */
    private final Map<Integer, LabelledSeries> labelled = new HashMap<>();

    WideRows(Header header, Samples samples, Dialect dialect, Predicate<String> isTotal) {
        this.header = header;
        this.samples = samples;
        numbers = dialect.forSamples(samples.options.numbers());
        List<Integer> all = IntStream.range(0, header.names.size())
                .filter(column -> column != header.column(Role.TIME)
                        && !header.all(Role.IGNORE).contains(column)
                        && !isTotal.test(header.row.cell(column)))
                .boxed()
                .toList();
        Map<String, List<Integer>> byMachine = all.stream()
                .filter(column -> mode(header.row.cell(column)).matches())
                .collect(Collectors.groupingBy(column -> requireNonNullElse(group(column, 1), "")));
        byMachine
                .values()
                .removeIf(group -> !areCpuModes(group.stream()
                        .map(column -> requireNonNull(group(column, 2)))
                        .toList()));
        byMachine.forEach((machine, group) -> modes.put(
                machine.isEmpty() ? Samples.nameOf(header.row.source().name()) : machine,
                group.stream()
                        .filter(column -> !NOT_COUNTED.contains(
                                requireNonNull(group(column, 2)).toLowerCase(Locale.ROOT)))
                        .toList()));
        Set<Integer> taken = byMachine.values().stream().flatMap(List::stream).collect(Collectors.toSet());
        all.stream().filter(column -> !taken.contains(column)).forEach(columns::add);
        if (byMachine.containsKey("")) {
            leaveOutFiguresOfTheMachine();
        }
        chosen = WideColumns.choose(header, columns, samples, !modes.isEmpty());
        columns.retainAll(chosen.keySet());
        for (int column : columns) {
            samples.placed(LabelledSeries.labelsIn(header.row.cell(column)))
                    .ifPresent(series -> labelled.put(column, series));
        }
        Set<String> seen = new HashSet<>();
        columns.stream()
                .map(column -> Names.normal(requireNonNull(chosen.get(column)).app()))
                .filter(name -> !seen.add(name))
                .forEach(repeatedNames::add);
        if (!modes.isEmpty()) {
            samples.notes.accept(
                    "Took the columns of CPU modes for one machine each, and added up those other than idle, iowait and steal.");
        }
    }

    /** CPU modes without a machine's name come from a tool such as vmstat, whose other columns are not applications either. */
    private void leaveOutFiguresOfTheMachine() {
        List<Integer> figures = columns.stream()
                .filter(column -> column != header.column(Role.SERVER)
                        && !header.row.cell(column).isEmpty())
                .toList();
        columns.removeAll(figures);
        if (!figures.isEmpty()) {
            samples.notes.accept("Left out the columns beside the CPU modes: "
                    + Units.names(figures.stream().map(header.row::cell).toList()) + ".");
        }
    }

    private static Matcher mode(String name) {
        Map<String, String> labels = LabelledSeries.labelsIn(name);
        String mode = labels.remove("mode");
        labels.keySet().removeAll(Set.of("__name__", "job"));
        String plain = mode == null ? name : (String.join("/", labels.values()) + " " + mode).strip();
        return CPU_MODE.matcher(plain.length() > 300 ? "" : plain);
    }

    private @Nullable String group(int column, int number) {
        Matcher mode = mode(header.row.cell(column));
        return mode.matches() ? mode.group(number) : null;
    }

    static boolean hasCpuModes(List<String> labels) {
        return areCpuModes(labels.stream()
                .map(WideRows::mode)
                .filter(Matcher::matches)
                .map(mode -> mode.group(2))
                .toList());
    }

    /** Applications may be called "user" or "system", but hardly beside one called "idle" or "iowait". */
    static boolean areCpuModes(Collection<String> names) {
        Set<String> all =
                names.stream().map(name -> name.toLowerCase(Locale.ROOT)).collect(Collectors.toSet());
        return all.containsAll(Set.of("us", "sy", "id"))
                || (!Collections.disjoint(all, Set.of("idle", "idl", "iowait", "softirq"))
                        && !Collections.disjoint(all, Set.of("user", "usr", "system", "sys")));
    }

    @Override
    public void read(Row row, long timeMs) {
        Map<String, String> texts = new LinkedHashMap<>();
        for (int column : columns) {
            if (isText(column, row)) {
                texts.put(header.row.cell(column), row.cell(column));
            }
        }
        int variant = texts.isEmpty() ? 0 : samples.variants.of(texts, Variants.Kind.COLUMNS, row);
        for (int column : columns) {
            WideColumns.Chosen series = requireNonNull(chosen.get(column));
            String name = series.app();
            if (holdsText.getOrDefault(column, false)
                    || (name.isEmpty() && row.cell(column).isEmpty())) {
                continue;
            }
            samples.variant = !repeatedNames.isEmpty() && repeatedNames.contains(Names.normal(name))
                    ? samples.variants.of(
                            Map.of("column", Integer.toString(column + 1)), Variants.Kind.LEGEND, header.row)
                    : variant;
            LabelledSeries placed = labelled.get(column);
            if (Numbers.missing(row.cell(column))) {
                samples.missing++;
            } else if (placed != null) {
                samples.addFigure(
                        samples.series(placed.name(), header.row),
                        timeMs,
                        row.cell(column),
                        series.name(),
                        numbers,
                        placed.server(),
                        row);
            } else {
                samples.addFigure(
                        samples.series(name, header.row), timeMs, row.cell(column), series.name(), numbers, "", row);
            }
        }
        samples.variant = variant;
        modes.forEach((machine, busy) -> addModes(machine, busy, row, timeMs));
    }

    /** A column's first value decides whether it holds text. A later value of the other kind is refused as a typo. */
    private boolean isText(int column, Row row) {
        String cell = row.cell(column);
        if (Numbers.missing(cell)) {
            return false;
        }
        boolean text = Variants.isText(cell);
        Boolean known = holdsText.putIfAbsent(column, text);
        String name = InputException.quote(header.row.cell(column));
        if (known != null && known != text && !(known && Double.isNaN(numbers.parse(cell)))) {
            throw row.error("the column " + name + " has both text and numbers, such as " + InputException.quote(cell)
                    + "; if it is no application, say so with --column ignore=NAME");
        }
        if (known == null
                && text
                && column == header.column(Role.APP)
                && !header.name(Role.APP).matches("name|id|series")) {
            throw header.row.error(
                    "there is a column for the application but none for its CPU; name that one cpu_percent, cpu_fraction, cpu_cores or cpu_mhz, or say which it is with --column cpu=NAME");
        }
        if (known == null && text) {
            samples.notes.accept("The column " + name + " holds text, and is not taken for an application.");
        }
        return known == null ? text : known;
    }

    private void addModes(String machine, List<Integer> busy, Row row, long timeMs) {
        double sum = busy.stream()
                .mapToDouble(column -> samples.options.numbers().optional(row.cell(column), "the CPU figure", row))
                .sum();
        boolean percent = busy.stream().anyMatch(column -> row.cell(column).endsWith("%"));
        String text = Double.isNaN(sum) ? "" : Rounding.text(sum, 9) + (percent ? "%" : "");
        samples.addFigure(
                samples.series(machine, header.row),
                timeMs,
                numbers == Numbers.COMMA ? text.replace('.', ',') : text,
                SeriesName.BARE,
                numbers,
                "",
                row);
    }
}
