package io.lowtide.replay.experiment;

import io.lowtide.replay.report.Columns;
import io.lowtide.replay.report.Run;
import io.lowtide.replay.sim.EnergyTotals;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.Optimum;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.replay.sim.Scenario;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.Function;

/** Several policies on one workload, beside the least energy that it could take. */
public final class PolicyComparison {
    private static final int REPORT_DECISIONS = 5000;

    private PolicyComparison() {}

    public static ExperimentResults run(Scenario base, List<String> policies, DoubleConsumer progress) {
        Run baseline = Run.baseline(base, true);
        List<Run> runs = ParallelJobs.map(
                policies.stream().map(base::withPolicy).toList(),
                Engines.DIRECT.parallelism(),
                progress,
                scenario -> Run.of(scenario, Engines.DIRECT, REPORT_DECISIONS, ReplayListener.NONE));
        Optimum optimum = runs.get(0).totals().optimum();
        String bound = optimum.exact() ? "optimum" : "lower bound";
        List<Figure<EnergyTotals>> figures =
                new ArrayList<>(TradeOffs.figures(baseline.totals().energyKwh()));
        figures.add(
                1,
                new Figure<>(
                        "Times the " + bound,
                        "over_optimum",
                        3,
                        run -> optimum.kwh() == 0 ? 1 : run.energyKwh() / optimum.kwh()));
        Columns<Run> shown =
                new Columns<Run>().add("Policy", run -> run.scenario().policyName());
        Columns<Run> results =
                new Columns<Run>().add("policy", run -> run.scenario().policyName());
        for (Figure<EnergyTotals> figure : figures) {
            Function<Run, String> cell =
                    run -> Rounding.text(figure.value().applyAsDouble(run.totals()), figure.decimals());
            shown.add(figure.heading(), cell);
            results.add(figure.name(), cell);
        }
        results.add("optimum_kwh", run -> Rounding.text(optimum.kwh(), 3))
                .add("optimum_is_lower_bound", run -> !optimum.exact());
        List<EnergyTotals> totals = runs.stream().map(Run::totals).toList();
        Run least = Collections.min(
                runs, Comparator.comparingDouble(run -> run.totals().energyKwh()));
        return new ExperimentResults(
                "Least energy: " + least.scenario().policyName() + ", at "
                        + Rounding.text(least.totals().overloadPercent(), 2) + "% overload",
                "The " + bound + " is " + Rounding.text(optimum.kwh(), 3)
                        + " kWh. It serves all demand with foresight, divides applications freely, and moves and wakes at no cost."
                        + (optimum.exact() ? "" : " Since the servers differ, it also lets a server be on in part.")
                        + " Savings are against " + (baseline.recorded() ? "what really ran." : "the policy none."),
                shown.rows(runs),
                results.rows(runs),
                Map.of(
                        "bound", Map.of("name", bound, "kwh", optimum.kwh()),
                        "points",
                                runs.stream()
                                        .map(run -> TradeOffs.point(
                                                run.totals(),
                                                totals,
                                                run.scenario().policyName(),
                                                run.scenario().policyName()))
                                        .toList(),
                        "runs",
                                runs.stream()
                                        .map(run -> run.toReport(run.scenario().policyName(), baseline))
                                        .toList()));
    }
}
