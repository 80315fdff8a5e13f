package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The counters that Windows' Performance Monitor logs: of each machine its Hyper-V guests, or else the machine as a whole. */
final class CounterRows implements TableReader.Rows {
    /** The machine, the object, the instance and the counter. */
    private static final Pattern PATH =
            Pattern.compile("\\\\\\\\([^\\\\]+)\\\\([^(\\\\]+)(?:\\((.*)\\))?\\\\([^\\\\]+)");

    private static final Pattern VIRTUAL_PROCESSOR = Pattern.compile("(?i)(.+):hv vp \\d+");

    /** Each list has the best counter first. On a Hyper-V host, the object Processor shows only the host's own partition. */
    private static final List<String> OF_GUESTS = List.of(
            "hyper-v hypervisor virtual processor\\% total run time",
            "hyper-v hypervisor virtual processor\\% guest run time");

    private static final List<String> OF_MACHINES = List.of(
            "hyper-v hypervisor logical processor\\% total run time",
            "processor\\% processor time", "processor information\\% processor time");
    private static final String GUEST_MEMORY = "hyper-v dynamic memory vm\\physical memory";

    private final Samples samples;
    private final Row header;
    private final List<Subject> subjects = new ArrayList<>();

    private record Counter(int column, String machine, String kind, String instance) {}

    /** A guest or a machine, whose use is the mean of its columns. A machine has an empty server. A missing column is -1. */
    private record Subject(String name, String server, List<Integer> columns, long cores, int memoryColumn) {}

    static boolean isHeader(Row row) {
        return row.cell(0).regionMatches(true, 0, "(PDH-", 0, 5);
    }

    CounterRows(Row header, Samples samples) {
        this.samples = samples;
        this.header = header;
        List<Counter> counters = new ArrayList<>();
        for (int column = 1; column < header.cells().size(); column++) {
            Matcher path = PATH.matcher(header.cell(column));
            if (path.matches()) {
                counters.add(new Counter(
                        column,
                        path.group(1),
                        (path.group(2) + "\\" + path.group(4)).toLowerCase(Locale.ROOT),
                        requireNonNullElse(path.group(3), "")));
            }
        }
        Collection<List<Counter>> machines = counters.stream()
                .collect(Collectors.groupingBy(Counter::machine, TreeMap::new, Collectors.toList()))
                .values();
        for (List<Counter> machine : machines) {
            int before = subjects.size();
            addGuests(machine);
            if (subjects.size() == before) {
                addMachine(machine);
            }
        }
        if (subjects.isEmpty()) {
            throw header.error(
                    "it is from Performance Monitor, but has neither \\Processor(_Total)\\% Processor Time nor \\Hyper-V Hypervisor Virtual Processor(*)\\% Total Run Time; log one of those, under its English name");
        }
        samples.layout = "perfmon";
    }

    private static List<Counter> best(List<Counter> counters, List<String> kinds) {
        return kinds.stream()
                .map(kind -> counters.stream()
                        .filter(counter -> counter.kind().equals(kind))
                        .toList())
                .filter(found -> !found.isEmpty())
                .findFirst()
                .orElse(List.of());
    }

    private void addGuests(List<Counter> counters) {
        Map<String, List<Integer>> columns = new TreeMap<>();
        for (Counter counter : best(counters, OF_GUESTS)) {
            Matcher processor = VIRTUAL_PROCESSOR.matcher(counter.instance());
            if (processor.matches()) {
                columns.computeIfAbsent(processor.group(1), unused -> new ArrayList<>())
                        .add(counter.column());
            }
        }
        Map<String, Integer> memory = new HashMap<>();
        best(counters, List.of(GUEST_MEMORY))
                .forEach(counter -> memory.put(counter.instance().toLowerCase(Locale.ROOT), counter.column()));
        String host = counters.get(0).machine();
        columns.forEach((guest, own) -> subjects.add(new Subject(
                samples.placed(Map.of("vm", guest, "host", host)).isPresent() ? guest : guest + " (" + host + ")",
                host,
                own,
                own.size(),
                memory.getOrDefault(guest.toLowerCase(Locale.ROOT), -1))));
    }

    private void addMachine(List<Counter> counters) {
        List<Counter> processors = best(counters, OF_MACHINES);
        List<Integer> cores = processors.stream()
                .filter(counter -> !counter.instance().toLowerCase(Locale.ROOT).contains("_total"))
                .map(Counter::column)
                .toList();
        List<Integer> total = processors.stream()
                .filter(counter -> counter.instance().equalsIgnoreCase("_total"))
                .map(Counter::column)
                .toList();
        if (!processors.isEmpty()) {
            subjects.add(new Subject(counters.get(0).machine(), "", total.isEmpty() ? cores : total, cores.size(), -1));
        }
    }

    @Override
    public void read(Row row, long timeMs) {
        Numbers numbers = samples.options.numbers();
        for (Subject subject : subjects) {
            double percent = subject.columns().stream()
                    .mapToDouble(column -> numbers.optional(row.cell(column), "the CPU figure", row))
                    .filter(value -> !Double.isNaN(value))
                    .average()
                    .orElse(Double.NaN);
            if (Double.isNaN(percent)) {
                samples.missing++;
                continue;
            }
            Series series = samples.series(subject.name(), header);
            double mib = numbers.optional(row.cell(subject.memoryColumn()), "the memory", row);
            series.memoryMib = mib > series.memoryMib ? mib : series.memoryMib;
            if (subject.cores() > 0) {
                series.sizeMhz = Math.max(series.sizeMhz, (double) subject.cores() * samples.options.coreMhz());
                samples.noteCoreMhz();
            }
            samples.add(series, timeMs, percent, Double.NaN, subject.server(), row);
        }
    }
}
