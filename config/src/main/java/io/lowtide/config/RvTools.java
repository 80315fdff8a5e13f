package io.lowtide.config;

import io.lowtide.avro.AppLoad;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Workbook;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The tabs vInfo and vHost of an RVTools export: a workbook, a folder of CSV files, or the file of vInfo alone. */
final class RvTools {
    private static final List<String> GUEST_COLUMNS = List.of("vm", "powerstate", "cpus", "memory", "host");
    private static final List<String> HOST_COLUMNS = List.of("host", "speed", "cores", "memory");

    private final InventoryExport export =
            new InventoryExport("rvtools", new ArrayList<>(), new ArrayList<>(), new TreeMap<>(), new TreeMap<>());
    private final Map<String, Double> coreMhzByHost = new HashMap<>();

    private RvTools() {}

    static boolean isTab(Source source) {
        return source.name().toLowerCase(Locale.ROOT).startsWith("rvtools_tab") || has(source, GUEST_COLUMNS);
    }

    private static boolean has(Source source, List<String> columns) {
        try (Table table = new Table(source)) {
            return table.header(row -> isHeader(row, columns)).isPresent();
        } catch (InputException e) {
            // Whichever reader is meant for it will say what is wrong.
            return false;
        }
    }

    private static boolean isHeader(Row row, List<String> columns) {
        return row.names().containsAll(columns)
                && !row.names().contains("timestamp")
                && !row.names().contains("time");
    }

    static Optional<InventoryExport> read(Path path, double coreMhz, Consumer<String> notes) {
        List<Source> tables = tables(path);
        // Other tabs have the same columns, but vInfo is the first of a workbook.
        Optional<Source> guests = tables.stream()
                .sorted(Comparator.comparing(
                        source -> !source.name().toLowerCase(Locale.ROOT).contains("vinfo")))
                .filter(source -> has(source, GUEST_COLUMNS))
                .findFirst();
        if (guests.isEmpty()) {
            return Optional.empty();
        }
        RvTools reader = new RvTools();
        tables.stream()
                .filter(source -> has(source, HOST_COLUMNS))
                .findFirst()
                .ifPresentOrElse(
                        hosts -> forEachRow(hosts, HOST_COLUMNS, reader::addHost),
                        () -> notes.accept(
                                path + " has no tab vHost, so the hosts' sizes are not known, and a CPU is taken for "
                                        + Math.round(coreMhz) + " MHz (--servers, --core-mhz)."));
        forEachRow(guests.get(), GUEST_COLUMNS, (row, names) -> reader.addGuest(row, names, coreMhz));
        notes.accept("Left out the guests of " + path + " that are powered off or templates.");
        if (Set.copyOf(reader.export.clusters().values()).size() < 2) {
            reader.export.clusters().clear();
        }
        return Optional.of(reader.export);
    }

    private static List<Source> tables(Path path) {
        if (!Files.isDirectory(path)) {
            return Files.isRegularFile(path) ? Workbook.tables(path) : List.of();
        }
        try (Stream<Path> files = Files.list(path)) {
            return files.filter(file -> String.valueOf(file.getFileName()).matches("(?i).*v(info|host).*\\.csv"))
                    .sorted()
                    .map(Source::of)
                    .toList();
        } catch (IOException e) {
            throw InputException.of(path.toString(), e);
        }
    }

    private static void forEachRow(Source source, List<String> columns, BiConsumer<Row, List<String>> reader) {
        try (Table table = new Table(source)) {
            Row header = table.header(row -> isHeader(row, columns)).orElseThrow();
            List<String> names = header.names();
            for (Row row = table.next(); row != null; row = table.next()) {
                try {
                    // A row of totals has no host.
                    if (!row.cells().equals(header.cells()) && !Names.isTotal(row.cell(0))) {
                        reader.accept(row, names);
                    }
                } catch (InvalidEventException e) {
                    throw row.error(String.valueOf(e.getMessage()));
                }
            }
        }
    }

    private void addHost(Row row, List<String> names) {
        String host = row.cell(names.indexOf("host"));
        double coreMhz = whole(row, names, "speed");
        coreMhzByHost.put(host, coreMhz);
        export.addServer(host, coreMhz * whole(row, names, "cores"), whole(row, names, "memory"), true);
        noteCluster(host, row, names);
    }

    private void addGuest(Row row, List<String> names, double usualCoreMhz) {
        String state = row.cell(names.indexOf("powerstate")).toLowerCase(Locale.ROOT);
        Require.that(
                Set.of("poweredon", "poweredoff", "suspended").contains(state),
                "Powerstate is " + InputException.quote(state) + "; it must be poweredOn, poweredOff or suspended");
        if (!state.equals("poweredon") || row.cell(names.indexOf("template")).equalsIgnoreCase("true")) {
            return;
        }
        String host = row.cell(names.indexOf("host"));
        double cpuMhz = whole(row, names, "cpus") * coreMhzByHost.getOrDefault(host, usualCoreMhz);
        export.addApp(
                new AppLoad(row.cell(names.indexOf("vm")), null, cpuMhz, whole(row, names, "memory"), null), host);
        noteCluster(host, row, names);
    }

    /** A host outside any cluster shares its guests with no other. */
    private void noteCluster(String host, Row row, List<String> names) {
        if (names.contains("cluster")) {
            String cluster = row.cell(names.indexOf("cluster"));
            export.clusters().put(host, cluster.isEmpty() ? host : cluster);
        }
    }

    /** RVTools writes whole numbers, so a comma or a point before three digits groups thousands. */
    private static double whole(Row row, List<String> names, String column) {
        String text = row.cell(names.indexOf(column));
        return Numbers.EITHER.quantity(
                text.matches("\\d{1,3}([,.]\\d{3})+") ? text.replaceAll("[,.]", "") : text, column, row);
    }
}
