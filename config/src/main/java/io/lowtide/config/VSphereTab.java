package io.lowtide.config;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One tab of an export of vSphere: a sheet of its workbook, or one of its CSV files. */
enum VSphereTab {
    GUESTS(
            List.of("vInfo", "VM", "Powerstate", "CPUs", "Memory", "Host"),
            List.of("VMs", "VM Name", "Power State", "Virtual CPU", "Provisioned Memory (MiB)", "Host")),
    HOSTS(
            List.of("vHost", "Host", "Speed", "# Cores", "# Memory"),
            List.of("ESX Hosts", "Host Name", "CPU Clock Speed (GHz)", "CPU Cores", "Memory (KiB)")),
    CPU(List.of("vCPU", "VM", "Overall", "Host"), List.of("VM Performance", "VM Name", "Average vCPU (GHz)", "Host")),
    MEMORY(List.of("vMemory", "VM", "Consumed", "Host"), List.of("VMs", "VM Name", "Consumed Memory (MiB)", "Host")),
    DISKS(List.of("vDisk", "VM", "Path", "Host"), List.of("VM Disks", "VM Name", "Datastore", "Host")),
    DATASTORES(List.of("vDatastore", "Name", "Type", "Hosts"), List.of("Host Devices", "Device Name", "Server Name"));

    /** By tool, the tab's title and then the columns that it needs. */
    @SuppressWarnings("ImmutableEnumChecker") // The map and its lists are unmodifiable.
    private final Map<VSphereTool, List<String>> headings;

    VSphereTab(List<String> inRvTools, List<String> inLiveOptics) {
        headings = Map.of(VSphereTool.RVTOOLS, inRvTools, VSphereTool.LIVE_OPTICS, inLiveOptics);
    }

    /** A row whose cells are found by their {@link VSphereTool#names}. A column that the tab lacks gives an empty cell. */
    record Entry(Row row, List<String> columns, List<VSphereTool.Column> units, VSphereTool tool) {
        String text(String column) {
            return row.cell(columns.indexOf(column));
        }

        /** RVTools writes whole numbers, so there a comma or a point before three digits groups thousands. */
        double number(String column) {
            String text = text(column);
            boolean grouped = tool == VSphereTool.RVTOOLS && text.matches("\\d{1,3}([,.]\\d{3})+");
            return Numbers.EITHER.quantity(grouped ? text.replaceAll("[,.]", "") : text, column, row)
                    * units.get(columns.indexOf(column)).factor();
        }

        @Nullable
        Double numberIfGiven(String column) {
            return Numbers.missing(text(column)) ? null : number(column);
        }

        /** A spreadsheet may have translated TRUE into its own language. */
        boolean isTrue(String column) {
            return text(column).matches("(?i)true|yes|1|wahr|vrai|verdadero|vero|waar");
        }

        /** Its datacenter and vCenter. */
        String site() {
            return (text("datacenter") + " " + text("visdkserver")).strip();
        }
    }

    String title(VSphereTool tool) {
        return requireNonNull(headings.get(tool)).get(0);
    }

    private List<String> needed(VSphereTool tool) {
        List<String> all = requireNonNull(headings.get(tool));
        return all.subList(1, all.size());
    }

    private List<String> missingIn(Row row, VSphereTool tool) {
        List<String> names = tool.names(row);
        if (names.contains("timestamp") || names.contains("time")) {
            return needed(tool);
        }
        return needed(tool).stream()
                .filter(column -> !names.containsAll(tool.names(new Row(row.source(), row.line(), List.of(column)))))
                .toList();
    }

    private Optional<Row> header(Source source, VSphereTool tool, int mostMissing) {
        try (Table table = new Table(source)) {
            return table.header(row -> missingIn(row, tool).size() <= mostMissing);
        } catch (InputException e) {
            // A damaged sheet must not pass for a missing tab. A wrong file is reported by the reader of its own
            // format.
            if (source.isSheet()) {
                throw e;
            }
            return Optional.empty();
        }
    }

    boolean isIn(Source source, VSphereTool tool) {
        return header(source, tool, 0).isPresent();
    }

    /** RVTools also writes a file for each tab, whose name holds the tab's. */
    boolean isNamedBy(Source source, VSphereTool tool) {
        return tool == VSphereTool.RVTOOLS
                ? source.place()
                        .toLowerCase(Locale.ROOT)
                        .matches((source.isSheet() ? ".*, sheet .*" : ".*")
                                + title(tool).toLowerCase(Locale.ROOT) + "[^/]*")
                : source.isSheet() && source.name().strip().equalsIgnoreCase(title(tool));
    }

    /** Tabs share columns, so a source named after this tab is preferred. Throws if that source lacks a needed column. */
    Optional<Source> find(List<Source> sources, VSphereTool tool) {
        for (Source source : sources) {
            if (isNamedBy(source, tool) || (this == GUESTS && sources.size() == 1)) {
                Optional<Row> header = header(source, tool, 0)
                        .or(() -> header(source, tool, needed(tool).size() - 2)
                                .filter(row -> isNamedBy(source, tool) || isOnlyAnInventory(row)));
                if (header.isPresent() && missingIn(header.get(), tool).isEmpty()) {
                    return Optional.of(source);
                }
                if (header.isPresent() && (this == GUESTS || this == HOSTS)) {
                    throw header.get()
                            .error(tool.title + "' tab " + title(tool) + " has no column "
                                    + String.join(" and none ", missingIn(header.get(), tool))
                                    + "; export it with all of its columns");
                }
            }
        }
        // The columns of datastores and disks are too common to tell those tabs by.
        return sources.stream()
                .filter(source -> this != DATASTORES && this != DISKS && isIn(source, tool))
                .findFirst();
    }

    /** A trace may name its guests' power states too, beside their use. */
    private static boolean isOnlyAnInventory(Row header) {
        return VSphereTool.RVTOOLS.names(header).contains("powerstate")
                && header.names().stream()
                        .noneMatch(name -> name.matches("date.*|cpu|.*(percent|mhz|usage|util|cores|fraction).*"));
    }

    void forEach(Source source, VSphereTool tool, Consumer<Entry> reader) {
        try (Table table = new Table(source)) {
            Row header = table.header(row -> missingIn(row, tool).isEmpty()).orElseThrow();
            List<String> names = tool.names(header);
            List<VSphereTool.Column> units = tool.columns(header);
            for (Row row = table.next(); row != null; row = table.next()) {
                Entry entry = new Entry(row, names, units, tool);
                // A guest may be called Total, but then it has a host.
                boolean total = Names.isTotal(row.cell(0))
                        && (this == HOSTS || entry.text("host").isEmpty());
                if (!row.cells().equals(header.cells()) && !total) {
                    row.blame(() -> reader.accept(entry));
                }
            }
        }
    }
}
