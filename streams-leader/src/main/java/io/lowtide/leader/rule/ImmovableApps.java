package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;
import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import java.util.Optional;

/** An application stays where it is if it is pinned, if its platform cannot move it, or if its moves keep failing. */
final class ImmovableApps implements Rule.OnDeparture {
    /** A platform may call an application immovable because of the very move that has been issued. */
    @Override
    public Optional<Objection> againstDeparture(Draft draft, App app, boolean urgent) {
        if (app.rules().pinned()) {
            return ORDER.of(app.id() + " is pinned");
        }
        return draft.stage() == Stage.START || !app.mobility().mayBeImmovable()
                ? Optional.empty()
                : FIT.ifAny(app.mobility()
                        .reasonImmovable()
                        .or(() -> app.moveFailures().reasonStuck())
                        .map(cause -> app.id() + " cannot move: " + cause));
    }
}
