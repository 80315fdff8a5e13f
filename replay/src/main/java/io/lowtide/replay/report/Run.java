package io.lowtide.replay.report;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.Baseline;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Objective;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.console.view.Figures;
import io.lowtide.event.Spares;
import io.lowtide.event.Totals;
import io.lowtide.model.Efficiency;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.ActualBaseline;
import io.lowtide.replay.sim.EnergyTotals;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Incident;
import io.lowtide.replay.sim.IncidentReport;
import io.lowtide.replay.sim.MemoryUse;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import io.lowtide.replay.sim.Workload;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** A scenario that has been run, with its history. */
public record Run(Scenario scenario, EnergyTotals totals, History history, boolean recorded) {
    private static final int MOST_NAMED = 10;

    public static Run of(Scenario scenario, Engines engines, int mostDecisions, ReplayListener listener) {
        History history = new History(scenario.workload(), mostDecisions, listener);
        try (Engine engine = engines.open()) {
            return new Run(scenario, Simulation.run(scenario, engine, history), history, false);
        }
    }

    /** What really ran, if the workload places every application throughout; else the policy none. */
    public static Run baseline(Scenario scenario, boolean useRecorded) {
        return baseline(scenario, useRecorded, ReplayListener.NONE);
    }

    static Run baseline(Scenario scenario, boolean useRecorded, ReplayListener listener) {
        History history = new History(scenario.workload(), 0, listener);
        if (useRecorded && ActualBaseline.complete(scenario)) {
            return new Run(scenario, ActualBaseline.totals(scenario, history), history, true);
        }
        Scenario none = scenario.with(PolicyName.NONE);
        return new Run(none, Simulation.runBaseline(none, history), history, false);
    }

    /** What it is, for a run that is a baseline. */
    Baseline kind() {
        return recorded ? Baseline.RECORDED : Baseline.POLICY_NONE;
    }

    Figures figures(Run baseline) {
        return Figures.of(
                Totals.against(totals.used(), baseline.totals.used(), baseline.kind()),
                scenario.settings().getCurrency());
    }

    public double savedPercent(Run baseline) {
        return figures(baseline).savedPercent();
    }

    /** The content of summary.json. */
    public ObjectNode summary(Run baseline) {
        Workload workload = scenario.workload();
        Figures figures = figures(baseline);
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("policy", scenario.policyName())
                .put("energy_kwh", Rounding.round(totals.energyKwh(), 6))
                .put("baseline", baseline.recorded ? "recorded" : "none")
                .put("baseline_kwh", Rounding.round(baseline.totals.energyKwh(), 6))
                .put("saved_kwh", Rounding.round(figures.savedKwh(), 6))
                .put("saved_percent", Rounding.round(figures.savedPercent(), 2))
                .put("saved_money", Rounding.round(figures.savedMoney(), 2))
                .put("currency", figures.currency())
                .put("saved_co2_kg", Rounding.round(figures.savedCo2Kg(), 3))
                .put("basis", figures.basis("over " + Units.exactSpan(workload.durationMs())))
                .put("money", Rounding.round(totals.used().getMoney(), 2))
                .put("co2_kg", Rounding.round(totals.used().getCo2Kg(), 3))
                .put("energy_estimated", scenario.servers().stream().anyMatch(ServerProfile::getWattsEstimated))
                .put("floor_kwh", Rounding.round(totals.floorKwh(scenario.servers()), 6))
                .put("optimum_kwh", Rounding.round(totals.optimum().kwh(), 6))
                .put("optimum_is_lower_bound", !totals.optimum().exact())
                .put("overload_percent", Rounding.round(totals.overloadPercent(), 4))
                .put("unserved_percent", Rounding.round(totals.unservedPercent(), 4))
                .put("baseline_overload_percent", Rounding.round(baseline.totals.overloadPercent(), 4))
                .put("baseline_unserved_percent", Rounding.round(baseline.totals.unservedPercent(), 4))
                .put("migrations", totals.migrations())
                .put("wakes", totals.wakes())
                .put("sleeps", totals.sleeps())
                .put("refusals", totals.refusals())
                .put("mean_servers_on", Rounding.round(totals.meanServersOn(), 1))
                .put("servers", scenario.servers().size())
                .put("apps", workload.apps().size())
                .put("apps_never_started", totals.appsNeverStarted())
                .put("interval_s", workload.intervalSeconds())
                .put("duration_s", workload.durationMs() / 1000);
        if (Spares.of(scenario.settings()).any()) {
            json.put("unprotected_percent", Rounding.round(totals.unprotectedPercent(), 2));
            ArrayNode unprotected = json.putArray("unprotected_apps");
            totals.unprotectedApps().stream().limit(MOST_NAMED).forEach(unprotected::add);
        }
        totals.incidents()
                .forEach(report ->
                        describe(report, json.withArrayProperty("failures").addObject()));
        if (totals.memory().known()) {
            describeMemory(json);
        }
        ArrayNode regions = json.putArray("typical_regions_percent");
        IntStream.rangeClosed(1, 5).forEach(region -> regions.add(Rounding.round(history.typicalPercent(region), 1)));
        json.put("in_cluster_to_local", Rounding.round(history.inClusterToLocal(), 3))
                .put("efficiency", Rounding.round(history.typicalEfficiency(), 4))
                .put("baseline_efficiency", Rounding.round(baseline.history.typicalEfficiency(), 4))
                .put(
                        "paper_estimate_saved_kwh",
                        Rounding.round(
                                Efficiency.savedEnergy(
                                        baseline.totals.energyKwh(),
                                        baseline.history.typicalEfficiency(),
                                        history.typicalEfficiency()),
                                6));
        ObjectNode decisions = json.putObject("decisions");
        Arrays.stream(DecisionKind.values())
                .filter(kind -> kind != DecisionKind.UNKNOWN)
                .forEach(kind -> decisions.put(kind.name().toLowerCase(Locale.ROOT), totals.decisions(kind)));
        if (scenario.layout().federated()) {
            describeFederation(json);
        }
        return json;
    }

    private static void describe(IncidentReport report, ObjectNode json) {
        boolean loss = report.incident().kind() == Incident.Kind.LOSS;
        List<IncidentReport.Guest> placed = report.guests().stream()
                .filter(guest -> guest.serverId() != null)
                .toList();
        json.put("kind", loss ? "loss" : "drain")
                .put("server", report.incident().serverId())
                .put("time_s", report.beganMs() / 1000)
                .put(
                        "text",
                        report.incident().serverId() + (loss ? " was lost" : " was drained") + " after "
                                + Units.exactSpan(report.beganMs())
                                + (report.guests().isEmpty()
                                        ? ", and held no guest then."
                                        : ". " + placed.size() + " of its "
                                                + Units.count(report.guests().size(), "guest")
                                                + (loss ? " restarted." : " moved.")));
        ArrayNode guests = json.putArray("guests");
        // Guests that found no server come first.
        for (IncidentReport.Guest guest : report.guests().stream()
                .sorted(Comparator.comparing(each -> each.serverId() != null))
                .toList()) {
            guests.addObject()
                    .put("app", guest.id())
                    .put("server", guest.serverId())
                    .put("after_s", guest.serverId() == null ? null : Long.valueOf(guest.afterMs() / 1000))
                    .put(
                            "text",
                            guest.serverId() == null
                                    ? guest.id() + (loss ? " could not restart: " : " could not move: ") + guest.cause()
                                            + "."
                                    : guest.id() + (loss ? " restarted on " : " moved to ") + guest.serverId()
                                            + " after " + Units.span(guest.afterMs()) + ".");
        }
    }

    private void describeMemory(ObjectNode json) {
        List<MemoryUse.Oversized> oversized =
                totals.memory().oversized(scenario.workload().apps());
        json.put("out_of_memory_minutes", Rounding.round(totals.memory().outOfMemoryMinutes(), 1))
                .put("oversized_apps", oversized.size())
                .put(
                        "resizing_frees_mib",
                        Math.round(oversized.stream()
                                .mapToDouble(MemoryUse.Oversized::freedMib)
                                .sum()));
        ArrayNode listed = json.putArray("most_oversized");
        oversized.stream()
                .limit(MOST_NAMED)
                .forEach(app -> listed.addObject()
                        .put("app", app.app())
                        .put("memory_mib", Math.round(app.memoryMib()))
                        .put("peak_used_mib", Math.round(app.peakMib()))
                        .put("enough_mib", Math.round(app.enoughMib()))
                        .put("freed_mib", Math.round(app.freedMib())));
    }

    private void describeFederation(ObjectNode json) {
        json.put(
                "objective",
                requireNonNullElse(scenario.settings().getObjective(), Objective.ENERGY)
                        .name()
                        .toLowerCase(Locale.ROOT));
        ArrayNode clusters = json.putArray("clusters");
        totals.bills()
                .forEach((name, bill) -> clusters.addObject()
                        .put("name", name)
                        .put(
                                "servers",
                                Collections.frequency(
                                        scenario.layout().serverClusters().values(), name))
                        .put("energy_kwh", Rounding.round(bill.used().getKwh(), 3))
                        .put("money", Rounding.round(bill.used().getMoney(), 2))
                        .put("co2_kg", Rounding.round(bill.used().getCo2Kg(), 3)));
        ArrayNode passages = json.putArray("between_clusters");
        totals.passages()
                .forEach(passage -> passages.addObject()
                        .put("from", passage.from())
                        .put("to", passage.to())
                        .put("admissions", passage.admissions())
                        .put("moves", passage.moves()));
    }

    /** What a report shows of this run. */
    public Map<String, Object> toReport(String name, Run baseline) {
        Map<String, Object> report = history.toReport(scenario.servers());
        report.putAll(Map.of(
                "name",
                name,
                "summary",
                summary(baseline),
                "baselineWatts",
                baseline.history.watts(),
                "baselineRunning",
                baseline.history.running(),
                "settings",
                scenario.settings(),
                "baselineInWords",
                figures(baseline).baseline(),
                "startMs",
                scenario.workload().startMs()));
        return report;
    }
}
