package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Action;
import java.util.Optional;

/** An action that was planned freely is stopped if the settings have come to demand an approval for it. */
final class Approvals implements Rule.OnAction {
    @Override
    public Optional<Objection> againstAction(Draft draft, Action action) {
        return ORDER.when(action.lacksApproval(draft.cluster().settings()), "it has not been approved (approval)");
    }
}
