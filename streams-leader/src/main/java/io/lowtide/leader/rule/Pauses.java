package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** In a pause, applications are still started on servers that are awake. Nothing else happens. */
final class Pauses implements Rule.OnTarget, Rule.OnAction {
    /** A start that is queued for a server that is waking may go on waiting for it. */
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return ORDER.when(
                draft.cluster().paused()
                        && !server.power().is(PowerState.AWAKE)
                        && !(draft.stage() != Stage.PLAN && server.power().is(PowerState.WAKING)),
                "the pause, which allows no wake,");
    }

    @Override
    public Optional<Objection> againstAction(Draft draft, Action action) {
        return ORDER.when(draft.cluster().paused() && action.kind() != DecisionKind.ADMIT, "the cluster is paused");
    }
}
