package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.WAIT;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** Moves for a saving, and shutdowns, happen only in the hours that the operator has set for them. */
final class ConsolidationHours implements Rule.OnSleep, Rule.OnCost, Rule.OnAction {
    private static Optional<Objection> outsideHours(Draft draft, boolean concerned) {
        return WAIT.when(
                concerned && !draft.cluster().inConsolidationHours(),
                "it is outside the hours for consolidation (consolidationHours)");
    }

    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        return outsideHours(draft, true);
    }

    @Override
    public Optional<Objection> againstCost(Draft draft, ReasonCode reason, int moves, int sleeps) {
        return outsideHours(draft, moves > 0 && reason != ReasonCode.BALANCE);
    }

    @Override
    public Optional<Objection> againstAction(Draft draft, Action action) {
        return outsideHours(
                draft, action.forGain() && action.reason() != ReasonCode.BALANCE && !action.isReservation());
    }
}
