package io.lowtide.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.leader.state.Words;
import io.lowtide.replay.sim.Figures;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Prints a replay's summary for a person. */
final class Outcome {
    private Outcome() {}

    static void print(JsonNode summary, Path out, Terminal terminal) {
        ToDoubleFunction<String> of = name -> summary.path(name).asDouble();
        JsonNode regions = summary.path("typical_regions_percent");
        List<List<String>> rows = new ArrayList<>(List.of(
                List.of(
                        "Energy",
                        kwh(of.applyAsDouble("energy_kwh")) + " with the "
                                + summary.path("policy").asText() + " policy"
                                + (summary.path("energy_estimated").asBoolean()
                                        ? " (an estimate from generic power curves)"
                                        : "")),
                List.of(
                        "Baseline",
                        kwh(of.applyAsDouble("baseline_kwh"))
                                + (summary.path("baseline").asText().equals("recorded")
                                        ? " as it really ran"
                                        : " with the policy none")),
                List.of(
                        "Saved",
                        kwh(of.applyAsDouble("saved_kwh")) + " (" + Figures.text(of.applyAsDouble("saved_percent"), 1)
                                + "%), " + Figures.text(of.applyAsDouble("saved_money"), 2) + " "
                                + summary.path("currency").asText() + ", "
                                + Figures.text(of.applyAsDouble("saved_co2_kg"), 1) + " kg CO2"),
                List.of(
                        "Overload",
                        Figures.text(of.applyAsDouble("overload_percent"), 2) + "% of server time; "
                                + Figures.text(of.applyAsDouble("unserved_percent"), 3) + "% of demand not served"),
                List.of(
                        "Migrations",
                        summary.path("migrations") + " for "
                                + Words.count(summary.path("apps").asInt(), "application") + ", and "
                                + Words.count(summary.path("wakes").asInt(), "wake")),
                List.of(
                        "Servers",
                        Figures.text(of.applyAsDouble("mean_servers_on"), 1) + " of " + summary.path("servers")
                                + " on, on average"),
                List.of(
                        "Regions",
                        IntStream.range(0, 5)
                                        .mapToObj(region -> "R" + (region + 1) + " "
                                                + Figures.text(
                                                        regions.path(region).asDouble(), 0) + "%")
                                        .collect(Collectors.joining(", "))
                                + " of running servers")));
        if (summary.path("apps_never_started").asInt() > 0) {
            rows.add(List.of(
                    "Not started",
                    Words.count(summary.path("apps_never_started").asInt(), "application")
                            + "; decisions.jsonl says why"));
        }
        rows.add(List.of("Report", out.resolve("report.html").toString()));
        terminal.table(rows);
    }

    private static String kwh(double value) {
        return Figures.text(value, Math.abs(value) < 10 ? 3 : 1) + " kWh";
    }
}
