package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.WAIT;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** A new plan does not work against the plans before it. */
final class ActionsUnderWay implements Rule.OnTarget, Rule.OnSleep, Rule.OnFrequency {
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return WAIT.when(draft.stage() == Stage.PLAN && draft.emptying(server), "an evacuation");
    }

    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        if (draft.stage() != Stage.PLAN) {
            return Optional.empty();
        }
        boolean busy = !server.incoming().isEmpty()
                || server.powerAction() != null
                || draft.touches(server)
                || (server.evacuating() && !server.vacant())
                || (server.load().anyAppHasAction() && server.apps().stream().anyMatch(App::hasLiveAction));
        return draft.obstacleToNeededMove(server)
                .or(() -> WAIT.when(busy, server.spec().describeActions()));
    }

    @Override
    public Optional<Objection> againstFrequency(Draft draft, Server server) {
        return WAIT.when(
                draft.stage() == Stage.PLAN && server.powerAction() != null,
                server.spec().describeActions());
    }
}
