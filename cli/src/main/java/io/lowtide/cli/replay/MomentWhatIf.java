package io.lowtide.cli.replay;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.InventoryExport;
import io.lowtide.event.Defaults;
import io.lowtide.event.JsonWriter;
import io.lowtide.model.Units;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.report.MomentSummary;
import io.lowtide.replay.report.OutputFolder;
import io.lowtide.replay.report.Replay;
import io.lowtide.replay.report.ReportPage;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The what-if from an inventory that has the load of one moment, for each of its clusters. */
final class MomentWhatIf {
    private static final List<String> LOADS = List.of("As exported", "Twice", "Three times");

    private final boolean averaged;

    private final List<ServerProfile> servers;
    private final List<AppLoad> guests;
    private final Map<String, String> placement;
    private final Map<String, String> clusters;

    /** The servers and guests are the export's, with what the user has said of them. */
    MomentWhatIf(String place, List<ServerProfile> servers, List<AppLoad> guests, InventoryExport export) {
        placement = export.placement();
        clusters = export.clusters();
        averaged = export.averaged();
        Subcommand.require(
                guests.stream().anyMatch(guest -> guest.getCpuMhz() != null),
                place
                        + ": it is an inventory, and holds no demand; give it as --inventory beside a trace, such as one from Get-Stat, or give the whole export, with RVTools' tabs vCPU and vHost or Live Optics' VM Performance");
        Set<String> sized = servers.stream().map(ServerProfile::getServerId).collect(Collectors.toSet());
        List<String> unsized = placement.values().stream()
                .filter(host -> !sized.contains(host))
                .distinct()
                .sorted()
                .toList();
        Subcommand.require(
                unsized.isEmpty(),
                place + ": it does not give the size of " + Units.names(unsized)
                        + "; export the tab vHost too, or give --servers");
        this.servers = servers.stream().map(Defaults::copy).toList();
        this.servers.forEach(server -> server.setPoweredOn(true));
        this.guests = guests.stream()
                .filter(guest -> placement.containsKey(guest.getAppId()))
                .toList();
    }

    private String clusterOf(@Nullable String serverId) {
        return clusters.getOrDefault(requireNonNullElse(serverId, ""), "all hosts");
    }

    void run(Settings settings, Replay.Context context, Path out, Terminal terminal) {
        Map<String, List<ServerProfile>> hosts = servers.stream()
                .collect(Collectors.groupingBy(
                        server -> clusterOf(server.getServerId()), TreeMap::new, Collectors.toList()));
        Map<String, List<AppLoad>> held =
                guests.stream().collect(Collectors.groupingBy(guest -> clusterOf(placement.get(guest.getAppId()))));
        try (OutputFolder folder = new OutputFolder(out)) {
            JsonNode summary = new MomentSummary(context.rates().fill(settings), averaged)
                    .of(
                            hosts.entrySet().stream()
                                    .map(own -> new MomentSummary.Cluster(
                                            own.getKey(), own.getValue(), held.getOrDefault(own.getKey(), List.of())))
                                    .toList(),
                            placement);
            folder.write("summary.json", JsonWriter.pretty(summary));
            folder.write("report.html", ReportPage.ofInventory(context, summary));
            folder.commit();
            print(summary, terminal);
        }
        terminal.result("\nReport      " + out.resolve("report.html"));
    }

    void noteUnmeasured(Terminal terminal) {
        long unmeasured =
                guests.stream().filter(guest -> guest.getCpuMhz() == null).count();
        if (unmeasured > 0) {
            terminal.note("The export has no CPU use for " + Units.count((int) unmeasured, "guest")
                    + ", so each of those counts as fully busy.");
        }
    }

    private static void print(JsonNode summary, Terminal terminal) {
        terminal.result(summary.path("caution").asText());
        for (JsonNode cluster : summary.path("clusters")) {
            terminal.result("\n" + cluster.path("name").asText() + ": " + size(cluster) + ", with "
                    + cluster.path("memory_percent") + "% of the memory promised");
            if (cluster.hasNonNull("why_no_saving")) {
                terminal.result("No saving: " + cluster.path("why_no_saving").asText() + ".");
                continue;
            }
            terminal.table(new Columns<JsonNode>()
                    .add("Load", MomentWhatIf::name)
                    .add("CPU", load -> load.path("cpu_percent") + "%")
                    .add(
                            "Hosts needed",
                            load -> load.path("servers_needed")
                                    + (load.hasNonNull("problem")
                                            ? " (" + load.path("problem").asText() + ")"
                                            : ""))
                    .add("Saved a year", load -> saved(load, summary))
                    .add("Could be off", MomentWhatIf::couldBeOff)
                    .rows(cluster.path("loads")));
        }
        if (summary.path("clusters").size() > 1) {
            terminal.result("\nAll clusters: " + size(summary.path("total")));
            terminal.table(new Columns<JsonNode>()
                    .add("Load", MomentWhatIf::name)
                    .add("Hosts needed", load -> load.path("servers_needed"))
                    .add("Saved a year", load -> saved(load, summary))
                    .rows(summary.path("total").path("loads")));
        }
        terminal.result("\n" + summary.path("basis").asText() + "\n\nAssumed");
        summary.path("assumed").forEach(line -> terminal.result("  " + line.asText()));
    }

    private static String size(JsonNode cluster) {
        return Units.count(cluster.path("servers").asInt(), "host") + " and "
                + Units.count(cluster.path("apps").asInt(), "guest");
    }

    private static String name(JsonNode load) {
        return LOADS.get(load.path("factor").asInt() - 1);
    }

    private static String saved(JsonNode load, JsonNode summary) {
        return load.path("saved_kwh_per_year") + " kWh, " + load.path("saved_money_per_year") + " "
                + summary.path("currency").asText() + ", " + load.path("saved_co2_kg_per_year") + " kg CO2";
    }

    private static String couldBeOff(JsonNode load) {
        List<String> off =
                load.path("could_be_off").valueStream().map(JsonNode::asText).toList();
        return off.isEmpty() ? "none" : off.size() <= 8 ? String.join(", ", off) : Units.names(off);
    }
}
