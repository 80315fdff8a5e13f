package io.lowtide.cli.bench;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.event.JsonWriter;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.embedded.EmbeddedKafka;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "bench",
        description =
                "Measures the leader's speed and memory against baselines from the same run. It takes a few minutes.",
        footer = {
            "%nExamples:",
            "  lowtide bench --json",
            "  lowtide bench --only day -- TRACE --servers servers.csv --apps apps.csv"
        })
public final class BenchCommand extends Subcommand {
    @Option(names = "--json", description = "Prints one JSON object.")
    private boolean json;

    @Option(
            names = "--only",
            split = ",",
            paramLabel = "PART",
            description =
                    "throughput, outputs, metrics, latency, planning, history, heap, threads, broker or day. Default: all.")
    private List<Part> parts = new ArrayList<>();

    @Option(
            names = "--heap-hours",
            paramLabel = "COUNT",
            description = "The simulated time over which the heap is watched; a week is 168. Default: 2.")
    private int heapHours = 2;

    @Parameters(
            paramLabel = "REPLAY_ARGUMENTS",
            description = "The day to time, as 'lowtide replay' takes it. Default: 1,052 synthetic applications.")
    private List<String> day = new ArrayList<>();

    private enum Part {
        THROUGHPUT,
        OUTPUTS,
        METRICS,
        LATENCY,
        THREADS,
        PLANNING,
        HISTORY,
        HEAP,
        BROKER,
        DAY
    }

    @Override
    protected void run() throws IOException, InterruptedException {
        require(heapHours >= 1 && heapHours <= 10_000, "--heap-hours must be from 1 to 10000");
        Set<Part> chosen = parts.isEmpty() ? EnumSet.allOf(Part.class) : EnumSet.copyOf(parts);
        Map<String, Double> figures = new LinkedHashMap<>();
        for (Part part : chosen) {
            terminal.say("Measuring: " + part.name().toLowerCase(Locale.ROOT));
            try (OpenResources own = new OpenResources()) {
                switch (part) {
                    case THROUGHPUT ->
                        Throughput.againstPassThrough(
                                own.add(EmbeddedKafka.temporary()).connection(), figures);
                    case OUTPUTS ->
                        Throughput.byOutputs(own.add(EmbeddedKafka.temporary()).connection(), figures);
                    case METRICS ->
                        MetricsBench.measure(own.add(EmbeddedKafka.temporary()).connection(), figures);
                    case LATENCY ->
                        Latency.measure(own.add(EmbeddedKafka.temporary()).connection(), figures);
                    case THREADS ->
                        Throughput.byThreads(own.add(EmbeddedKafka.temporary()).connection(), figures);
                    case PLANNING -> ScaleBench.planning(figures);
                    case HISTORY -> ScaleBench.history(figures);
                    case HEAP -> ScaleBench.heap(heapHours, terminal::progress, figures);
                    case BROKER -> BrokerBench.measure(figures);
                    case DAY -> ReplayBench.measure(terminal.mainClass(), day, figures);
                }
            }
        }
        ObjectNode result = JsonNodeFactory.instance.objectNode();
        figures.forEach((name, value) -> result.put(name, Rounding.round(value, value >= 100 ? 0 : 2)));
        result.put("cores", Runtime.getRuntime().availableProcessors())
                .put("java", Runtime.version().feature());
        if (json) {
            terminal.result(JsonWriter.line(result));
        } else {
            terminal.table(result.properties().stream()
                    .map(entry -> List.of(
                            entry.getKey(), Rounding.text(entry.getValue().asDouble(), 2)))
                    .toList());
        }
    }
}
