package io.lowtide.leader.rule;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** A guest is restarted only while its lost server stays off, since it could otherwise run there too. */
final class LostServers implements Rule.OnAction {
    @Override
    public Optional<Objection> againstAction(Draft draft, Action action) {
        if (!action.isRestart()) {
            return Optional.empty();
        }
        String lostId = action.decision().getSourceServerId();
        Server lost = draft.cluster().server(lostId);
        return Objection.Kind.DOUBT.when(
                lost == null || !lost.power().down(), () -> lostId + " is no longer known to be off");
    }
}
