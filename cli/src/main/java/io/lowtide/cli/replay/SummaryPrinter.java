package io.lowtide.cli.replay;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.model.Units;
import io.lowtide.replay.report.Columns;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.service.console.Terminal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Prints a replay's summary for a person. */
record SummaryPrinter(Terminal terminal) {
    void print(JsonNode summary, Path out) {
        terminal.table(overview(summary));
        for (JsonNode failure : summary.path("failures")) {
            terminal.result("\n" + failure.path("text").asText());
            failure.path("guests")
                    .forEach(guest -> terminal.result("  " + guest.path("text").asText()));
        }
        list("Why nothing is saved", summary.path("why_no_saving"), JsonNode::asText);
        list(
                "Escalations",
                summary.path("escalations"),
                each -> each.path("count") + " like this: " + each.path("first").asText());
        table(
                summary.path("comparison"),
                new Columns<JsonNode>()
                        .add("Settings", each -> each.path("name").asText())
                        .add("Saved", each -> figure(each, "saved_percent", 1) + "%")
                        .add("Overload", each -> figure(each, "overload_percent", 2) + "%")
                        .add("Moves a day", each -> figure(each, "moves_per_day", 1))
                        .add("Power cycles a day", each -> figure(each, "power_cycles_per_day", 1))
                        .add("", SummaryPrinter::changedSettings));
        table(
                summary.path("clusters"),
                new Columns<JsonNode>()
                        .add("Cluster", each -> each.path("name").asText())
                        .add("Servers", each -> each.path("servers").asText())
                        .add("kWh", each -> figure(each, "energy_kwh", 1))
                        .add(summary.path("currency").asText(), each -> figure(each, "money", 2))
                        .add("kg CO2", each -> figure(each, "co2_kg", 1)));
        list(
                "Between clusters",
                summary.path("between_clusters"),
                each -> each.path("from").asText() + " to " + each.path("to").asText() + ": "
                        + Units.count(each.path("admissions").asInt(), "admission") + ", "
                        + Units.count(each.path("moves").asInt(), "move"));
        list(
                "What limits the saving",
                summary.path("limits"),
                each -> each.path("text").asText());
        table(
                summary.path("most_oversized"),
                new Columns<JsonNode>()
                        .add("Most oversized", each -> each.path("app").asText())
                        .add("GiB", each -> gib(each, "memory_mib"))
                        .add("Peak in use", each -> gib(each, "peak_used_mib"))
                        .add("Enough", each -> gib(each, "enough_mib"))
                        .add("Would free", each -> gib(each, "freed_mib")));
        list("Assumed", summary.path("assumed"), JsonNode::asText);
        terminal.result("\nReport      " + out.resolve("report.html"));
    }

    private static List<List<String>> overview(JsonNode summary) {
        List<List<String>> rows = new ArrayList<>(List.of(
                List.of(
                        "Energy",
                        kwh(summary, "energy_kwh") + " with the "
                                + summary.path("policy").asText() + " policy"
                                + (summary.path("energy_estimated").asBoolean()
                                        ? " (an estimate from generic power curves)"
                                        : "")),
                List.of(
                        "Baseline",
                        kwh(summary, "baseline_kwh")
                                + (summary.path("baseline").asText().equals("recorded")
                                        ? " as it really ran"
                                        : " with the policy none")),
                List.of(
                        "Saved",
                        kwh(summary, "saved_kwh") + " (" + figure(summary, "saved_percent", 1) + "%), "
                                + figure(summary, "saved_money", 2) + " "
                                + summary.path("currency").asText() + ", " + figure(summary, "saved_co2_kg", 1)
                                + " kg CO2"),
                List.of("Basis", summary.path("basis").asText()),
                List.of(
                        "Optimum",
                        (summary.path("optimum_is_lower_bound").asBoolean() ? "at least " : "")
                                + kwh(summary, "optimum_kwh")
                                + " to serve all demand, with foresight and free moves"
                                + (summary.path("optimum_is_lower_bound").asBoolean()
                                        ? " (a lower bound, since the servers differ)"
                                        : "")),
                List.of(
                        "Overload",
                        figure(summary, "overload_percent", 2) + "% of server time; "
                                + figure(summary, "unserved_percent", 3) + "% of demand not served"),
                List.of(
                        "Migrations",
                        summary.path("migrations") + " for "
                                + Units.count(summary.path("apps").asInt(), "application") + ", and "
                                + Units.count(summary.path("wakes").asInt(), "wake")),
                List.of(
                        "Servers",
                        figure(summary, "mean_servers_on", 1) + " of " + summary.path("servers") + " on, on average")));
        if (summary.has("unprotected_percent")) {
            List<String> apps = summary.path("unprotected_apps")
                    .valueStream()
                    .map(JsonNode::asText)
                    .toList();
            rows.add(List.of(
                    "N+k",
                    apps.isEmpty()
                            ? "held throughout"
                            : "was broken " + figure(summary, "unprotected_percent", 2) + "% of the time, for "
                                    + Units.names(apps)));
        }
        if (summary.has("out_of_memory_minutes")) {
            rows.add(List.of(
                    "Memory",
                    figure(summary, "out_of_memory_minutes", 0) + " server-minutes out of memory; resizing "
                            + Units.count(summary.path("oversized_apps").asInt(), "application") + " would free "
                            + gib(summary, "resizing_frees_mib") + " GiB"));
        }
        // The adaptive policy goes by risk, and fills calm servers past the paper's optimal region on purpose.
        if (Set.of("paper", "none").contains(summary.path("policy").asText())) {
            rows.add(List.of(
                    "Regions",
                    IntStream.range(0, 5)
                                    .mapToObj(region -> "R" + (region + 1) + " "
                                            + Rounding.text(
                                                    summary.path("typical_regions_percent")
                                                            .path(region)
                                                            .asDouble(),
                                                    0)
                                            + "%")
                                    .collect(Collectors.joining(", "))
                            + " of running servers"));
        }
        if (summary.path("apps_never_started").asInt() > 0) {
            rows.add(List.of(
                    "Not started",
                    Units.count(summary.path("apps_never_started").asInt(), "application")
                            + "; decisions.jsonl says why"));
        }
        return rows;
    }

    private void list(String title, JsonNode items, Function<JsonNode, String> text) {
        if (!items.isEmpty()) {
            terminal.result("\n" + title);
            items.forEach(item -> terminal.result("  " + text.apply(item)));
        }
    }

    private static String changedSettings(JsonNode run) {
        int neverStarted = run.path("apps_never_started").asInt();
        return run.path("settings").asText() + (neverStarted > 0 ? " (" + neverStarted + " never started)" : "");
    }

    private void table(JsonNode items, Columns<JsonNode> columns) {
        if (!items.isEmpty()) {
            terminal.result("");
            terminal.table(columns.rows(items));
        }
    }

    private static String figure(JsonNode json, String name, int decimals) {
        return Rounding.text(json.path(name).asDouble(), decimals);
    }

    private static String kwh(JsonNode json, String name) {
        return figure(json, name, Math.abs(json.path(name).asDouble()) < 10 ? 3 : 1) + " kWh";
    }

    private static String gib(JsonNode json, String name) {
        return Rounding.text(json.path(name).asDouble() / 1024, 1);
    }
}
