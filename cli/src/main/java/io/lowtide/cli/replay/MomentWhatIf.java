package io.lowtide.cli.replay;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Spares;
import io.lowtide.event.Tariff;
import io.lowtide.model.Units;
import io.lowtide.replay.report.MomentEstimate;
import io.lowtide.replay.report.OutputFolder;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The what-if from an inventory that has the load of one moment, for each of its clusters. */
final class MomentWhatIf {
    private static final List<Integer> FACTORS = List.of(1, 2, 3);
    private static final String CAUTION =
            "This is a snapshot: one moment, and not a peak. Go by the row that your busiest hour comes closest to, or replay a trace of CPU use with this file as --inventory.";

    private final List<ServerProfile> servers;
    private final List<AppLoad> guests;
    private final Map<String, String> placement;
    private final Map<String, String> clusters;

    /** The placement maps each guest to its server, and the clusters map each server to its cluster. */
    MomentWhatIf(
            String place,
            List<ServerProfile> servers,
            List<AppLoad> guests,
            Map<String, String> placement,
            Map<String, String> clusters) {
        Subcommand.require(
                guests.stream().anyMatch(guest -> guest.getCpuMhz() != null),
                place
                        + ": it is an inventory, and holds no demand; give it as --inventory beside a trace, such as one from Get-Stat, or give a whole RVTools export with its tabs vCPU and vHost");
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
        this.placement = placement;
        this.clusters = clusters;
    }

    private String clusterOf(@Nullable String serverId) {
        return clusters.getOrDefault(requireNonNullElse(serverId, ""), "all hosts");
    }

    /** The settings' rates override the flags', as in a replay. A tariff is averaged over a week. */
    private static Rates meanRates(Settings settings, Rates flags) {
        Tariff tariff = Tariff.of(settings);
        return new Rates(
                LongStream.range(0, Duration.ofDays(7).toMinutes())
                        .mapToDouble(minute -> requireNonNullElse(
                                tariff.complete(null, 60_000 * minute).getPricePerKwh(), flags.pricePerKwh()))
                        .average()
                        .orElseThrow(),
                requireNonNullElse(settings.getCurrency(), flags.currency()),
                requireNonNullElse(settings.getCo2GramsPerKwh(), flags.co2GramsPerKwh()));
    }

    void run(Settings settings, Rates flags, Path out, Terminal terminal) {
        Rates rates = meanRates(settings, flags);
        Map<String, List<ServerProfile>> hosts = servers.stream()
                .collect(Collectors.groupingBy(
                        server -> clusterOf(server.getServerId()), TreeMap::new, Collectors.toList()));
        Map<String, List<AppLoad>> held =
                guests.stream().collect(Collectors.groupingBy(guest -> clusterOf(placement.get(guest.getAppId()))));
        long unmeasured =
                guests.stream().filter(guest -> guest.getCpuMhz() == null).count();
        if (unmeasured > 0) {
            terminal.note("The export has no CPU use for " + Units.count((int) unmeasured, "guest")
                    + ", so each of those counts as fully busy.");
        }
        ObjectNode summary = JsonNodeFactory.instance
                .objectNode()
                .put("snapshot", true)
                .put("caution", CAUTION)
                .put("spare_servers", settings.getSpareServers())
                .put("currency", rates.currency());
        try (OutputFolder folder = new OutputFolder(out)) {
            hosts.forEach((name, own) -> {
                List<AppLoad> running = held.getOrDefault(name, List.of());
                ObjectNode cluster = summary.withArrayProperty("clusters")
                        .addObject()
                        .put("name", name)
                        .put("servers", own.size())
                        .put("apps", running.size())
                        .put(
                                "memory_percent",
                                Math.round(100
                                        * running.stream()
                                                .mapToDouble(AppLoad::getMemoryMib)
                                                .sum()
                                        / own.stream()
                                                .mapToDouble(server -> requireNonNullElse(
                                                        server.getMemoryMib(), Double.POSITIVE_INFINITY))
                                                .sum()));
                FACTORS.parallelStream()
                        .map(factor -> MomentEstimate.of(own, running, placement, settings, factor))
                        .toList()
                        .forEach(estimate -> describe(
                                estimate,
                                rates,
                                cluster.withArrayProperty("loads").addObject()));
            });
            print(summary, settings, terminal);
            folder.write("summary.json", JsonWriter.pretty(summary));
            folder.commit();
        }
        terminal.result("\nEvery host's name is in " + out.resolve("summary.json"));
    }

    private static void describe(MomentEstimate estimate, Rates rates, ObjectNode json) {
        json.put("factor", estimate.factor())
                .put("cpu_percent", Math.round(estimate.cpuPercent()))
                .put("servers_needed", estimate.needed())
                .put("saved_kwh_per_year", Math.round(estimate.savedKwhPerYear()))
                .put("saved_money_per_year", Math.round(estimate.savedKwhPerYear() * rates.pricePerKwh()))
                .put("saved_co2_kg_per_year", Math.round(estimate.savedKwhPerYear() * rates.co2GramsPerKwh() / 1000))
                .put("problem", estimate.problem())
                .set("could_be_off", JsonWriter.tree(estimate.couldBeOff()));
    }

    private void print(ObjectNode summary, Settings settings, Terminal terminal) {
        terminal.result(CAUTION);
        for (JsonNode cluster : summary.path("clusters")) {
            terminal.result("\n" + cluster.path("name").asText() + ": "
                    + Units.count(cluster.path("servers").asInt(), "host") + " and "
                    + Units.count(cluster.path("apps").asInt(), "guest") + ", with " + cluster.path("memory_percent")
                    + "% of the memory promised");
            List<List<String>> rows =
                    new ArrayList<>(List.of(List.of("Load", "CPU", "Hosts needed", "Saved a year", "Could be off")));
            for (JsonNode load : cluster.path("loads")) {
                List<String> off = load.path("could_be_off")
                        .valueStream()
                        .map(JsonNode::asText)
                        .toList();
                rows.add(List.of(
                        List.of("As exported", "Twice", "Three times")
                                .get(load.path("factor").asInt() - 1),
                        load.path("cpu_percent") + "%",
                        load.path("servers_needed")
                                + (load.path("problem").isNull()
                                        ? ""
                                        : " (" + load.path("problem").asText() + ")"),
                        load.path("saved_kwh_per_year") + " kWh, " + load.path("saved_money_per_year") + " "
                                + summary.path("currency").asText() + ", " + load.path("saved_co2_kg_per_year")
                                + " kg CO2",
                        off.isEmpty() ? "none" : off.size() <= 8 ? String.join(", ", off) : Units.names(off)));
            }
            terminal.table(rows);
        }
        terminal.result("\nAssumed\n  Each cluster keeps " + Units.count(settings.getSpareServers(), "spare host")
                + " on (spareServers), "
                + (Spares.of(settings).domains() == 0
                        ? ""
                        : "and room for the loss of "
                                + Units.count(Spares.of(settings).domains(), "domain") + " (spareDomains), ")
                + "and no guest leaves its cluster."
                + "\n  Only CPU use is multiplied. A host gives out at most "
                + Rounding.text(100 * settings.getMemoryOvercommitRatio(), 0)
                + "% of its memory (memoryOvercommitRatio)."
                + "\n  A host that is off saves what it draws idle"
                + (servers.stream().anyMatch(ServerProfile::getWattsEstimated)
                        ? ", by a generic power curve (watts in --servers)."
                        : ".")
                + "\n  Storage is shared. With vSAN each host holds data, and none can simply be switched off.");
    }
}
