package io.lowtide.replay.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.event.Spares;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Incident;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What an operator can do about a replay's result: other settings side by side, what limits the saving, and what was assumed. */
record Findings(Scenario scenario, Run run, Run baseline, boolean compare) {
    /** A smaller saving counts as none, and needs a reason. */
    private static final double LEAST_SAVED_PERCENT = 0.5;

    private static final int MOST_REASONS = 3;

    /** Each comparison is one more run, made directly. Without them the limits are named, but not measured. */
    void addTo(ObjectNode summary) {
        addRuns(summary);
        ArrayNode assumed = summary.putArray("assumed");
        assumptions().forEach(assumed::add);
        ArrayNode escalations = summary.putArray("escalations");
        run.totals()
                .escalations()
                .forEach((reason, seen) -> escalations
                        .addObject()
                        .put("reason", reason.name())
                        .put("count", seen.count())
                        .put("first", seen.first()));
        if (run.savedPercent(baseline) < LEAST_SAVED_PERCENT) {
            ArrayNode reasons = summary.putArray("why_no_saving");
            reasonsForNoSaving().forEach(reasons::add);
        }
    }

    private void addRuns(ObjectNode summary) {
        Settings settings = scenario.settings();
        List<SavingLimit> limits = scenario.policyName().equals("none") ? List.of() : SavingLimit.in(run);
        boolean presets = compare && scenario.policyName().equals("adaptive");
        List<Scenario> others = new ArrayList<>();
        limits.stream().filter(unused -> compare).forEach(limit -> others.add(limit.lifted()));
        if (presets) {
            others.addAll(List.of(scenario.with(Presets.careful(settings)), scenario.with(Presets.bold(settings))));
        }
        Iterator<Run> runs = others.parallelStream()
                .map(other -> Run.of(other, Engines.DIRECT, 0, ReplayListener.NONE))
                .toList()
                .iterator();
        ArrayNode listed = summary.putArray("limits");
        limits.forEach(limit -> describe(listed.addObject(), limit, compare ? runs.next() : null));
        if (presets) {
            ArrayNode comparison = summary.putArray("comparison");
            boolean untouched = scenario.with(Defaults.settings()).settings().equals(Rates.without(settings));
            describe(comparison.addObject(), "careful", runs.next());
            describe(comparison.addObject(), untouched ? "default" : "yours", run);
            describe(comparison.addObject(), "bold", runs.next());
        }
    }

    private void describe(ObjectNode json, String name, Run other) {
        double days = scenario.workload().durationMs() / 86_400_000.0;
        json.put("name", name)
                .put("settings", Presets.describe(other.scenario().settings(), scenario.settings()))
                .put("saved_percent", Rounding.round(other.savedPercent(baseline), 1))
                .put("saved_kwh", Rounding.round(other.figures(baseline).savedKwh(), 3))
                .put("overload_percent", Rounding.round(other.totals().overloadPercent(), 2))
                .put("moves_per_day", Rounding.round(other.totals().migrations() / days, 1))
                .put("power_cycles_per_day", Rounding.round(other.totals().sleeps() / days, 1))
                .put("apps_never_started", other.totals().appsNeverStarted());
    }

    private void describe(ObjectNode json, SavingLimit limit, @Nullable Run lifted) {
        String effect = " would lift that; --compare measures by how much.";
        json.put("subject", limit.subject());
        if (lifted != null) {
            double kwh = run.totals().energyKwh() - lifted.totals().energyKwh();
            double percent = lifted.savedPercent(baseline) - run.savedPercent(baseline);
            json.put("extra_saved_kwh", Rounding.round(kwh, 3));
            effect = percent < LEAST_SAVED_PERCENT
                    ? " would by itself save no more."
                    : " would save " + Rounding.text(kwh, kwh < 10 ? 2 : 0) + " kWh more, which is "
                            + Rounding.text(percent, 0) + "% of the baseline.";
            double minutes = lifted.totals().memory().outOfMemoryMinutes();
            effect += minutes > run.totals().memory().outOfMemoryMinutes()
                    ? " Servers would be out of memory for " + Rounding.text(minutes, 0) + " minutes."
                    : "";
        }
        json.put("text", limit.finding() + " " + limit.change() + effect);
    }

    private List<String> assumptions() {
        List<String> assumed = new ArrayList<>();
        List<ServerProfile> servers = scenario.servers();
        if (SavingLimit.quorums(scenario).isEmpty() && scenario.settings().getMinAwakeServers() <= 1) {
            assumed.add(
                    "No quorum: all servers but one may sleep. Proxmox, Ceph and the like need a majority awake (quorums).");
        }
        if (!Spares.of(scenario.settings()).any()) {
            assumed.add("No spare server: no room is kept awake for a server that fails (spareServers).");
        }
        if (!run.totals().memory().known()
                && (scenario.settings().getMemoryOvercommitRatio() > 1
                        || SavingLimit.memory(run).isPresent())) {
            assumed.add(
                    "The trace does not say how much memory is in use, so it cannot show that an overcommit is safe (a column memory_used_mib).");
        }
        if (scenario.incidents().stream().anyMatch(incident -> incident.kind() == Incident.Kind.LOSS)) {
            assumed.add(
                    "A loss is noticed at once, and a guest boots in no time. Add your platform's own delays to those of the restarts.");
            assumed.add(
                    baseline.recorded()
                            ? "The baseline loses no server, so the saving includes what was not drawn for guests that did not run."
                            : "The baseline loses the same servers at the same times.");
        }
        long generic = servers.stream().filter(ServerProfile::getWattsEstimated).count();
        if (generic > 0) {
            assumed.add("Generic power curves for " + Units.count((int) generic, "server") + " (watts in --servers).");
        }
        if (servers.stream().allMatch(server -> server.getWakeMs() == 0)) {
            assumed.add("A wake takes no time (wake_s in --servers).");
        }
        if (servers.stream().allMatch(server -> server.getSleepWatts() == 0)) {
            assumed.add("A sleeping server draws nothing (sleep_watts in --servers).");
        }
        assumed.add("Every move and wake succeeds, and a move copies "
                + Rounding.text(scenario.settings().getMigrationMibPerSecond(), 1)
                + " MiB a second (migrationMibPerSecond).");
        return assumed;
    }

    /** The leader's own explanations. They come from a second run, since only the direct engine can be asked for them. */
    private List<String> reasonsForNoSaving() {
        if (scenario.policyName().equals("none")) {
            return List.of("The policy none neither consolidates nor puts a server to sleep.");
        }
        List<String> reasons = new ArrayList<>();
        int settlingSeconds = Math.max(
                scenario.settings().getMinAwakeSeconds(), scenario.settings().getIntervalSeconds());
        if (scenario.workload().durationMs() < 3000L * settlingSeconds) {
            reasons.add("The trace is too short for servers to be watched, emptied and put to sleep.");
        }
        if (baseline.totals().meanServersOn() < scenario.servers().size() - 0.5) {
            reasons.add("The baseline itself has only "
                    + Rounding.text(baseline.totals().meanServersOn(), 1) + " of "
                    + scenario.servers().size() + " servers on, since it leaves empty ones off.");
        }
        DirectEngine engine = new DirectEngine();
        Simulation.run(scenario, engine, ReplayListener.NONE);
        engine.servers().stream()
                .filter(server -> server.getPower() == PowerState.AWAKE)
                .sorted(Comparator.comparingDouble(server -> server.getDemandMhz() / server.getCapacityMhz()))
                .limit(MOST_REASONS)
                .forEach(server -> reasons.add("At the end, " + server.getServerId() + " is "
                        + server.getExplanation()
                                .replaceFirst("^Awake", "awake")
                                .replaceFirst("^Overloaded", "overloaded")));
        return reasons;
    }
}
