package io.lowtide.replay.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.PolicyName;
import io.lowtide.event.Defaults;
import io.lowtide.replay.synthetic.SyntheticDays;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettledBaselineTest {

    private static List<String> intervals(Function<ReplayListener, EnergyTotals> run) {
        List<String> seen = new ArrayList<>();
        EnergyTotals totals = run.apply(new ReplayListener() {
            @Override
            public void interval(IntervalSummary next) {
                seen.add(next.interval() + " " + Rounding.text(next.watts(), 6) + " " + next.loads());
            }
        });
        seen.add(Rounding.text(totals.energyKwh(), 6) + " " + Rounding.text(totals.unservedPercent(), 6));
        return seen;
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, false", "3, true"})
    void meteringAloneGivesWhatTheWholeLoopDoes(int seed, boolean comeAndGo) {
        SyntheticDays days = new SyntheticDays(60, 48, seed, comeAndGo);
        Scenario none = new Scenario(days.servers(), days.workload(), Defaults.settings()).with(PolicyName.NONE);
        assertThat(SettledBaseline.canSettle(none)).isTrue();
        assertThat(intervals(listener -> Simulation.runBaseline(none, listener)))
                .hasSize(49)
                .isEqualTo(intervals(listener -> Simulation.run(none, new DirectEngine(), listener)));
    }
}
