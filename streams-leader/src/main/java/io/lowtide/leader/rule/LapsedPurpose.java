package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;
import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** An action is stopped once what it was planned for no longer holds. */
final class LapsedPurpose implements Rule.OnAction {
    @Override
    public Optional<Objection> againstAction(Draft draft, Action action) {
        return ORDER.when(!hasPurpose(draft.cluster(), action), "it is no longer wanted");
    }

    private static boolean hasPurpose(Cluster cluster, Action action) {
        return switch (action.kind()) {
            case MIGRATE, SCALE_OUT -> moveHasPurpose(cluster, action);
            case HANDOVER ->
                moveHasPurpose(cluster, action)
                        && requireNonNull(action.app()).portability().allowed();
            // An application that waits for the server would have it woken again at once.
            case SLEEP ->
                Policy.optimises(cluster.settings())
                        && action.server().incoming().isEmpty();
            case SET_FREQUENCY -> cluster.settings().getFrequencyScaling() || action.reason() != ReasonCode.DEMAND_FELL;
            default -> true;
        };
    }

    private static boolean moveHasPurpose(Cluster cluster, Action move) {
        Server source = move.source();
        return switch (move.reason()) {
            case DRAIN -> source.drained();
            case MAKE_ROOM -> cluster.pending().isAwaited(move);
            case BALANCE ->
                Policy.optimises(cluster.settings())
                        && Boolean.TRUE.equals(cluster.settings().getBalance());
            case RELIEF -> Policy.optimises(cluster.settings());
            default ->
                !move.forGain()
                        || (Policy.optimises(cluster.settings())
                                && !(source.evacuating() && source.neededOn().isPresent()));
        };
    }
}
