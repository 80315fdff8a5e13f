package io.lowtide.replay.report;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppDemand;
import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.Decision;
import io.lowtide.event.JsonWriter;
import io.lowtide.event.Totals;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.IntervalSummary;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Scenario;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** One replay from a scenario to its files. */
public final class Replay {
    private static final int REPORT_DECISIONS = 100_000;

    /** Beyond this many samples, the further runs of a comparison take minutes. */
    private static final long MOST_SAMPLES_COMPARED = 1_500_000;

    /** The baseline plans nothing and takes under half the time, so it can start this far into the run. */
    private static final double BASELINE_START_SHARE = 0.5;

    private Replay() {}

    /** Whether a scenario is short enough to be compared with others unless the user says otherwise. */
    public static boolean comparedByDefault(Scenario scenario) {
        return (long) scenario.workload().intervals()
                        * (scenario.workload().apps().size()
                                + scenario.servers().size())
                <= MOST_SAMPLES_COMPARED;
    }

    /** How a run is named and reproduced, and what was assumed for it. */
    public record Context(String title, String command, List<String> notes, Rates rates) {}

    /**
     * What a replay does besides.
     *
     * @param compare it tries other settings too
     * @param demand it writes demand.csv
     */
    public record Extras(boolean compare, boolean demand) {}

    /** Returns the summary. The progress is told the share that is done. */
    public static ObjectNode run(
            Scenario given,
            Engines engines,
            OutputFolder out,
            Context context,
            @Nullable JsonNode trace,
            Extras extras,
            DoubleConsumer progress) {
        Scenario scenario = context.rates().fill(given);
        // Until Java has compiled their shared code, two runs at once slow each other and the compiler down.
        CompletableFuture<Boolean> warmedUp = new CompletableFuture<>();
        // Leaders that others read are told the saving as it grows, so there the baseline runs first.
        Deque<Map<String, ClusterTotals>> baselineUse = new ArrayDeque<>();
        CompletableFuture<Run> baseline = engines.hasOtherReaders()
                ? CompletableFuture.completedFuture(Run.baseline(scenario, true, keeping(baselineUse)))
                : warmedUp.thenApplyAsync(unused -> Run.baseline(scenario, true));
        Csv timeline = new Csv(out.open("timeline.csv"));
        Writer decisions = out.open("decisions.jsonl");
        timeline.row(List.of("time_s", "event", "server", "app"));
        Optional<DemandCsv> demand =
                extras.demand() ? Optional.of(new DemandCsv(out.open("demand.csv"))) : Optional.empty();
        Run run = Run.of(scenario, engines, REPORT_DECISIONS, new ReplayListener() {
            @Override
            public void event(long timeMs, String event, String server, String app) {
                timeline.row(List.of(
                        BigDecimal.valueOf(timeMs, 3).stripTrailingZeros().toPlainString(), event, server, app));
            }

            @Override
            public void decision(Decision decision) {
                OutputFolder.line(decisions, JsonWriter.line(decision));
            }

            @Override
            public Optional<Baseline> meteredAgainst() {
                return engines.hasOtherReaders() ? Optional.of(baseline.join().kind()) : Optional.empty();
            }

            @Override
            public Map<String, ClusterTotals> metered(Map<String, ClusterTotals> used) {
                Map<String, ClusterTotals> saved = new TreeMap<>();
                meteredAgainst()
                        .ifPresent(kind -> baselineUse
                                .remove()
                                .forEach((name, ofBaseline) -> saved.put(
                                        name, Totals.against(requireNonNull(used.get(name)), ofBaseline, kind))));
                return saved;
            }

            @Override
            public boolean wantsDemand() {
                return demand.isPresent();
            }

            @Override
            public void demand(AppDemand next) {
                demand.ifPresent(csv -> csv.add(next));
            }

            @Override
            public void interval(IntervalSummary snapshot) {
                double share = (snapshot.interval() + 1.0) / scenario.workload().intervals();
                if (share >= BASELINE_START_SHARE) {
                    warmedUp.complete(true);
                }
                progress.accept(share);
            }
        });
        warmedUp.complete(true);
        ObjectNode summary = run.summary(baseline.join());
        new Findings(scenario, run, baseline.join(), extras.compare()).addTo(summary);
        Map<String, Object> report = run.toReport(context.title(), baseline.join());
        report.put("summary", summary);
        if (trace != null) {
            summary.set("trace", trace);
        }
        out.write("summary.json", JsonWriter.pretty(summary));
        out.write("report.html", ReportPage.ofRuns(context, Map.of("runs", List.of(report))));
        out.commit();
        return summary;
    }

    private static ReplayListener keeping(Deque<Map<String, ClusterTotals>> intervals) {
        return new ReplayListener() {
            @Override
            public Map<String, ClusterTotals> metered(Map<String, ClusterTotals> used) {
                intervals.add(used);
                return Map.of();
            }
        };
    }
}
