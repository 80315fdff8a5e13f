package io.lowtide.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.leader.state.Units;
import io.lowtide.replay.sim.Rounding;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Prints a replay's summary for a person. */
final class SummaryPrinter {
    private SummaryPrinter() {}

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
                        kwh(of.applyAsDouble("saved_kwh")) + " (" + Rounding.text(of.applyAsDouble("saved_percent"), 1)
                                + "%), " + Rounding.text(of.applyAsDouble("saved_money"), 2) + " "
                                + summary.path("currency").asText() + ", "
                                + Rounding.text(of.applyAsDouble("saved_co2_kg"), 1) + " kg CO2"),
                List.of(
                        "Overload",
                        Rounding.text(of.applyAsDouble("overload_percent"), 2) + "% of server time; "
                                + Rounding.text(of.applyAsDouble("unserved_percent"), 3) + "% of demand not served"),
                List.of(
                        "Migrations",
                        summary.path("migrations") + " for "
                                + Units.count(summary.path("apps").asInt(), "application") + ", and "
                                + Units.count(summary.path("wakes").asInt(), "wake")),
                List.of(
                        "Servers",
                        Rounding.text(of.applyAsDouble("mean_servers_on"), 1) + " of " + summary.path("servers")
                                + " on, on average"),
                List.of(
                        "Regions",
                        IntStream.range(0, 5)
                                        .mapToObj(region -> "R" + (region + 1) + " "
                                                + Rounding.text(
                                                        regions.path(region).asDouble(), 0) + "%")
                                        .collect(Collectors.joining(", "))
                                + " of running servers")));
        if (summary.path("apps_never_started").asInt() > 0) {
            rows.add(List.of(
                    "Not started",
                    Units.count(summary.path("apps_never_started").asInt(), "application")
                            + "; decisions.jsonl says why"));
        }
        rows.add(List.of("Report", out.resolve("report.html").toString()));
        terminal.table(rows);
    }

    private static String kwh(double value) {
        return Rounding.text(value, Math.abs(value) < 10 ? 3 : 1) + " kWh";
    }
}
