package io.lowtide.replay.experiment;

import io.lowtide.replay.report.Rates;
import io.lowtide.replay.report.Run;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.synthetic.PaperCluster;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.DoubleConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** One case in the paper's set-up, run once for each seed beside its baseline. */
record SeededRuns<C>(C subject, List<Pair> pairs) {
    private static final int REPORT_DECISIONS = 1000;

    record Pair(Run run, Run baseline) {}

    /** Runs each case with the seeds from 1 up. */
    static <C> List<SeededRuns<C>> run(
            List<C> cases,
            int seeds,
            BiFunction<C, Integer, Scenario> setUp,
            Rates rates,
            Engines engines,
            DoubleConsumer progress) {
        List<Pair> all = ParallelJobs.map(
                IntStream.range(0, cases.size() * seeds).boxed().toList(), engines.parallelism(), progress, job -> {
                    Scenario scenario = rates.fill(setUp.apply(cases.get(job / seeds), job % seeds + 1));
                    return new Pair(
                            Run.of(scenario, engines, job % seeds == 0 ? REPORT_DECISIONS : 0, ReplayListener.NONE),
                            Run.baseline(scenario, false));
                });
        return IntStream.range(0, cases.size())
                .mapToObj(index -> new SeededRuns<>(cases.get(index), all.subList(index * seeds, (index + 1) * seeds)))
                .toList();
    }

    /** The initial loads are 20–80% for a mean of 50, and 10 points either side for the others. */
    static Scenario scenario(int servers, int loadPercent, int seed) {
        int spread = loadPercent == 50 ? 30 : 10;
        return new PaperCluster(
                        servers,
                        (loadPercent - spread) / 100.0,
                        (loadPercent + spread) / 100.0,
                        seed * 1_000_000L + servers * 100L + loadPercent)
                .scenario();
    }

    double mean(ToDoubleFunction<Pair> figure) {
        return pairs.stream().mapToDouble(figure).average().orElse(0);
    }

    /** The sample standard deviation over the seeds. */
    double spread(ToDoubleFunction<Pair> figure) {
        double mean = mean(figure);
        return Math.sqrt(pairs.stream()
                        .mapToDouble(figure)
                        .map(value -> (value - mean) * (value - mean))
                        .sum()
                / Math.max(1, pairs.size() - 1));
    }

    String shown(Figure<Pair> figure) {
        String number = "%." + figure.decimals() + "f";
        return String.format(Locale.ROOT, number + " ±" + number, mean(figure.value()), spread(figure.value()));
    }

    Map<String, Object> firstSeed(String name) {
        return pairs.get(0).run().toReport(name + ", first seed", pairs.get(0).baseline());
    }

    static double saved(Pair pair) {
        return pair.run().savedPercent(pair.baseline());
    }
}
