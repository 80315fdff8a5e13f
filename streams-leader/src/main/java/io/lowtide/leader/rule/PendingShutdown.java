package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.DOUBT;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Map;
import java.util.Optional;

/** A server that was told to shut down and has not been seen off may go off at any time, so no guest is left on it. */
final class PendingShutdown implements Rule.OnTarget, Rule.OnSleep, Rule.OnPlacement {
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return DOUBT.when(server.power().mayGoOff(), "a shutdown that may still happen");
    }

    /** The shutdown is repeated a few times, once the server is empty. */
    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        if (draft.stage() != Stage.PLAN || !server.power().mayGoOff()) {
            return Optional.empty();
        }
        return DOUBT.when(!server.vacant(), "it may still act on an earlier shutdown")
                .or(() -> DOUBT.when(server.backoff().keepsFailing(), "it has not acted on repeated shutdowns"));
    }

    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        return server.power().mayGoOff()
                ? Violations.of(
                        draft, server, app -> Optional.of(server.id() + " may still act on an earlier shutdown"))
                : Map.of();
    }
}
