package io.lowtide.replay.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.ServerProfile;
import io.lowtide.model.Efficiency;
import io.lowtide.replay.sim.Account;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Figures;
import io.lowtide.replay.sim.Observer;
import io.lowtide.replay.sim.Recorded;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import io.lowtide.replay.sim.Workload;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** A scenario that has been run, with its history. */
public record Run(Scenario scenario, Account account, History history, boolean recorded) {
    public static Run of(Scenario scenario, Engines engines, int mostDecisions, Observer observer) {
        History history = new History(scenario.workload(), mostDecisions);
        try (Engine engine = engines.open()) {
            return new Run(scenario, Simulation.run(scenario, engine, history.and(observer)), history, false);
        }
    }

    /** What really ran, if the workload places every application throughout; else the policy none. */
    public static Run baseline(Scenario scenario, boolean useRecorded) {
        History history = new History(scenario.workload(), 0);
        return useRecorded && Recorded.complete(scenario)
                ? new Run(scenario, Recorded.account(scenario, history), history, true)
                : of(scenario.with(PolicyName.NONE), Engines.DIRECT, 0, Observer.NONE);
    }

    public double savedPercent(Run baseline) {
        return baseline.account.energyKwh() == 0 ? 0 : 100 * (1 - account.energyKwh() / baseline.account.energyKwh());
    }

    /** The content of summary.json. */
    public ObjectNode summary(Run baseline, Rates rates) {
        Workload workload = scenario.workload();
        double savedKwh = baseline.account.energyKwh() - account.energyKwh();
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("policy", scenario.settings().getPolicy().name().toLowerCase(Locale.ROOT))
                .put("energy_kwh", Figures.round(account.energyKwh(), 6))
                .put("baseline", baseline.recorded ? "recorded" : "none")
                .put("baseline_kwh", Figures.round(baseline.account.energyKwh(), 6))
                .put("saved_kwh", Figures.round(savedKwh, 6))
                .put("saved_percent", Figures.round(savedPercent(baseline), 2))
                .put("saved_money", Figures.round(savedKwh * rates.pricePerKwh(), 2))
                .put("currency", rates.currency())
                .put("saved_co2_kg", Figures.round(savedKwh * rates.co2GramsPerKwh() / 1000, 3))
                .put("energy_estimated", scenario.servers().stream().anyMatch(ServerProfile::getWattsEstimated))
                .put("floor_kwh", Figures.round(account.floorKwh(scenario.servers()), 6))
                .put("overload_percent", Figures.round(account.overloadPercent(), 4))
                .put("unserved_percent", Figures.round(account.unservedPercent(), 4))
                .put("baseline_overload_percent", Figures.round(baseline.account.overloadPercent(), 4))
                .put("baseline_unserved_percent", Figures.round(baseline.account.unservedPercent(), 4))
                .put("migrations", account.migrations())
                .put("wakes", account.wakes())
                .put("refusals", account.refusals())
                .put("mean_servers_on", Figures.round(account.meanServersOn(), 1))
                .put("servers", scenario.servers().size())
                .put("apps", workload.apps().size())
                .put("apps_never_started", account.appsNeverStarted())
                .put("interval_s", workload.intervalSeconds())
                .put("duration_s", (long) workload.intervalSeconds() * workload.intervals());
        ArrayNode regions = json.putArray("typical_regions_percent");
        IntStream.rangeClosed(1, 5).forEach(region -> regions.add(Figures.round(history.typicalPercent(region), 1)));
        json.put("in_cluster_to_local", Figures.round(history.inClusterToLocal(), 3))
                .put("efficiency", Figures.round(history.typicalEfficiency(), 4))
                .put("baseline_efficiency", Figures.round(baseline.history.typicalEfficiency(), 4))
                .put(
                        "paper_estimate_saved_kwh",
                        Figures.round(
                                Efficiency.savedEnergy(
                                        baseline.account.energyKwh(),
                                        baseline.history.typicalEfficiency(),
                                        history.typicalEfficiency()),
                                6));
        ObjectNode decisions = json.putObject("decisions");
        Arrays.stream(DecisionKind.values())
                .filter(kind -> kind != DecisionKind.UNKNOWN)
                .forEach(kind -> decisions.put(kind.name().toLowerCase(Locale.ROOT), account.decisions(kind)));
        return json;
    }

    /** What a report shows of this run. */
    public Map<String, Object> toReport(String name, Run baseline, Rates rates) {
        Map<String, Object> report = history.toReport(scenario.servers());
        report.putAll(Map.of(
                "name",
                name,
                "summary",
                summary(baseline, rates),
                "baselineWatts",
                baseline.history.watts(),
                "baselineRunning",
                baseline.history.running(),
                "settings",
                scenario.settings(),
                "pricePerKwh",
                rates.pricePerKwh(),
                "co2GramsPerKwh",
                rates.co2GramsPerKwh()));
        return report;
    }
}
