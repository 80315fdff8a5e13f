package io.lowtide.config;

import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** A tool that exports a vSphere inventory. Its columns are known here by the names that RVTools shows. */
enum VSphereTool {
    /** Some of its versions write a column's internal name, which starts with that of the tab. */
    RVTOOLS(
            "RVTools",
            Map.ofEntries(
                    alias("vinfovmname vcpuvmname vmemoryvmname", "vm", 1),
                    alias("vinfoclusterrule", "clusterrules", 1),
                    alias("vinfoclusterrulename", "clusterrulenames", 1),
                    alias("vcpuoverallcpuusage", "overall", 1),
                    alias("vmemoryhostmemoryusage", "consumed", 1),
                    alias("vhostname", "host", 1),
                    alias("vhostcpumhz", "speed", 1),
                    alias("vhostnumcpucores", "cores", 1),
                    alias("vhostmemorysize", "memory", 1),
                    alias("vhostoverallcpuusage", "cpuusagepercent", 1),
                    alias("vhostoverallmemoryusage", "memoryusagepercent", 1))),
    LIVE_OPTICS(
            "Live Optics",
            Map.ofEntries(
                    alias("vmname", "vm", 1),
                    alias("virtualcpu", "cpus", 1),
                    alias("provisionedmemorymb provisionedmemorymib", "memory", 1),
                    alias("consumedmemorymb consumedmemorymib", "consumed", 1),
                    alias("averagevcpughz avgvcpughz", "overall", 1000),
                    alias("peakvcpughz", "peak", 1000),
                    alias("hostname", "host", 1),
                    alias("cpuclockspeedghz", "speed", 1000),
                    alias("cpucores", "cores", 1),
                    alias("cputhreads", "threads", 1),
                    alias("memorykb memorykib", "memory", 1.0 / 1024),
                    alias("guestvmcount", "vms", 1),
                    alias("devicename", "name", 1),
                    alias("servername", "hosts", 1)));

    private static final Pattern TAB_PREFIX = Pattern.compile("^v(info|host|cpu|memory|datastore|disk)(?=..)");

    final String title;

    @SuppressWarnings("ImmutableEnumChecker") // It is filled only in the constructor.
    private final Map<String, Column> aliases = new HashMap<>();

    /** A column's usual name, and the factor that gives its figures the usual unit. */
    record Column(String name, double factor) {}

    VSphereTool(String title, Map<String, Column> columns) {
        this.title = title;
        columns.forEach((spellings, column) -> {
            for (String spelling : spellings.split(" ", -1)) {
                aliases.put(spelling, column);
            }
        });
    }

    private static Map.Entry<String, Column> alias(String spellings, String name, double factor) {
        return Map.entry(spellings, new Column(name, factor));
    }

    static VSphereTool of(List<Source> tables) {
        return tables.stream().anyMatch(table -> VSphereTab.HOSTS.isNamedBy(table, LIVE_OPTICS))
                ? LIVE_OPTICS
                : RVTOOLS;
    }

    List<Column> columns(Row header) {
        return header.names().stream()
                .map(name -> aliases.getOrDefault(
                        name, new Column(TAB_PREFIX.matcher(name).replaceFirst(""), 1)))
                .toList();
    }

    List<String> names(Row header) {
        return columns(header).stream().map(Column::name).toList();
    }

    /** As {@code inspect} prints it. */
    String format() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
