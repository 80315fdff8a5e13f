package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.COST;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import java.util.Optional;

/** The moves and power cycles that a day may have. Relief, drains and rule repair count towards it, and may pass it. */
final class DailyBudget implements Rule.OnCost {
    @Override
    public Optional<Objection> againstCost(Draft draft, ReasonCode reason, int moves, int sleeps) {
        Cluster cluster = draft.cluster();
        Policy policy = Policy.of(draft);
        int mostMoves = requireNonNullElse(cluster.settings().getMaxMovesPerDay(), policy.usualMovesPerDay());
        int mostSleeps =
                requireNonNullElse(cluster.settings().getMaxPowerCyclesPerDay(), policy.usualPowerCyclesPerDay());
        if (moves > 0 && cluster.activity().movesInLastDay() + draft.moves() + moves > mostMoves) {
            return COST.of("its moves would pass the budget of " + mostMoves + " a day (maxMovesPerDay)");
        }
        return COST.when(
                sleeps > 0
                        && cluster.activity().sleepsInLastDay()
                                        + ServerTally.goingOff(draft).count()
                                        + sleeps
                                > mostSleeps,
                () -> "its sleep would pass the budget of " + mostSleeps + " a day (maxPowerCyclesPerDay)");
    }
}
