package io.lowtide.replay.report;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.console.view.Figures;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Spares;
import io.lowtide.event.Tariff;
import io.lowtide.event.Totals;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Rounding;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;

/** The summary.json of a what-if from an inventory: each cluster's estimates, their total, and what was assumed. */
public record MomentSummary(Settings settings, boolean averaged) {
    private static final List<Integer> FACTORS = List.of(1, 2, 3);

    /** A cluster's servers, and its guests with their CPU use. */
    public record Cluster(String name, List<ServerProfile> servers, List<AppLoad> guests) {}

    /** The placement maps each guest to its server. */
    public ObjectNode of(List<Cluster> clusters, Map<String, String> placement) {
        GridRates rates = meanRates();
        Figures ofOneKwh = Figures.of(Totals.used(1, rates), settings.getCurrency());
        ObjectNode summary = JsonNodeFactory.instance
                .objectNode()
                .put("snapshot", true)
                .put(
                        "caution",
                        (averaged
                                        ? "This is the average over the collection, and not a peak."
                                        : "This is a snapshot: one moment, and not a peak.")
                                + " Go by the row that your busiest hour comes closest to, or replay a trace of CPU use with this file as --inventory.")
                .put("spare_servers", settings.getSpareServers())
                .put("currency", ofOneKwh.currency())
                .put("basis", ofOneKwh.basis("over a year"));
        List<List<MomentEstimate>> estimates = new ArrayList<>();
        for (Cluster cluster : clusters) {
            List<MomentEstimate> own = FACTORS.parallelStream()
                    .map(factor -> MomentEstimate.of(cluster.servers(), cluster.guests(), placement, settings, factor))
                    .toList();
            estimates.add(own);
            describe(cluster, own, rates, summary.withArrayProperty("clusters").addObject());
        }
        ObjectNode total = summary.putObject("total")
                .put(
                        "servers",
                        clusters.stream()
                                .mapToInt(cluster -> cluster.servers().size())
                                .sum())
                .put(
                        "apps",
                        clusters.stream()
                                .mapToInt(cluster -> cluster.guests().size())
                                .sum());
        for (int row = 0; row < FACTORS.size(); row++) {
            int index = row;
            addLoad(total, estimates.stream().map(own -> own.get(index)).toList(), rates);
        }
        ArrayNode assumed = summary.putArray("assumed");
        assumptions(clusters).forEach(assumed::add);
        return summary;
    }

    /** A tariff is averaged over a week. */
    private GridRates meanRates() {
        Tariff tariff = Tariff.of(settings);
        ClusterTotals week = Totals.sum(LongStream.range(0, Duration.ofDays(7).toMinutes())
                .mapToObj(minute -> Totals.used(1, tariff.complete(null, 60_000 * minute)))
                .toList());
        return new GridRates(week.getMoney() / week.getKwh(), 1000 * week.getCo2Kg() / week.getKwh());
    }

    private static void describe(Cluster cluster, List<MomentEstimate> estimates, GridRates rates, ObjectNode json) {
        double promisedMib =
                cluster.guests().stream().mapToDouble(AppLoad::getMemoryMib).sum();
        double memoryMib = cluster.servers().stream()
                .mapToDouble(server -> requireNonNullElse(server.getMemoryMib(), Double.POSITIVE_INFINITY))
                .sum();
        json.put("name", cluster.name())
                .put("servers", cluster.servers().size())
                .put("apps", cluster.guests().size())
                .put("memory_percent", Math.round(100 * promisedMib / memoryMib))
                .put(
                        "why_no_saving",
                        cluster.servers().stream()
                                .map(ServerProfile::getKeepAwakeReason)
                                .filter(Objects::nonNull)
                                .findFirst()
                                .orElse(null));
        for (MomentEstimate estimate : estimates) {
            addLoad(json, List.of(estimate), rates)
                    .put("cpu_percent", Math.round(estimate.cpuPercent()))
                    .put("problem", estimate.problem())
                    .set("could_be_off", JsonWriter.tree(estimate.couldBeOff()));
        }
    }

    /** Each estimate is rounded first, so that a total is the sum of the rows that are shown. */
    private static ObjectNode addLoad(ObjectNode json, List<MomentEstimate> estimates, GridRates rates) {
        List<ClusterTotals> saved = estimates.stream()
                .map(each -> Totals.used(each.savedKwhPerYear(), rates))
                .toList();
        return json.withArrayProperty("loads")
                .addObject()
                .put("factor", estimates.get(0).factor())
                .put(
                        "servers_needed",
                        estimates.stream().mapToInt(MomentEstimate::needed).sum())
                .put(
                        "saved_kwh_per_year",
                        saved.stream()
                                .mapToLong(each -> Math.round(each.getKwh()))
                                .sum())
                .put(
                        "saved_money_per_year",
                        saved.stream()
                                .mapToLong(each -> Math.round(each.getMoney()))
                                .sum())
                .put(
                        "saved_co2_kg_per_year",
                        saved.stream()
                                .mapToLong(each -> Math.round(each.getCo2Kg()))
                                .sum());
    }

    private List<String> assumptions(List<Cluster> clusters) {
        List<ServerProfile> servers =
                clusters.stream().flatMap(cluster -> cluster.servers().stream()).toList();
        int domains = Spares.of(settings).domains();
        return List.of(
                "Each cluster keeps " + Units.count(settings.getSpareServers(), "spare host") + " on (spareServers), "
                        + (domains == 0
                                ? ""
                                : "and room for the loss of " + Units.count(domains, "domain") + " (spareDomains), ")
                        + "and no guest leaves its cluster.",
                "Only CPU use is multiplied. A host gives out at most "
                        + Rounding.text(100 * settings.getMemoryOvercommitRatio(), 0)
                        + "% of its memory (memoryOvercommitRatio).",
                "A host that is off saves the "
                        + range(servers, server -> server.getWatts().get(0)) + " that it draws idle, less "
                        + range(servers, ServerProfile::getSleepWatts) + " asleep"
                        + (servers.stream().anyMatch(ServerProfile::getWattsEstimated)
                                ? ", by a generic power curve (watts in --servers)."
                                : "."),
                "Storage is shared, unless the export shows vSAN or a datastore that only some hosts have. A host that holds data cannot simply be switched off.");
    }

    private static String range(List<ServerProfile> servers, ToDoubleFunction<ServerProfile> watts) {
        DoubleSummaryStatistics all = servers.stream().mapToDouble(watts).summaryStatistics();
        return (Math.round(all.getMin()) == Math.round(all.getMax()) ? "" : Math.round(all.getMin()) + " to ")
                + Units.watts(all.getMax());
    }
}
