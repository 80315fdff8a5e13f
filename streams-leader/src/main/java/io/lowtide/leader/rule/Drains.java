package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Map;
import java.util.Optional;

/** A drained server is emptied, and then left to the operator. */
final class Drains implements Rule.OnTarget, Rule.OnWake, Rule.OnSleep, Rule.OnPlacement {
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return ORDER.when(server.drained(), server.power().down() ? "a loss of power" : "a drain");
    }

    /**
     * A maintenance drains the server whose turn it is, and only the maintenance knows when that may be woken. An operator
     * may have switched it off to work on it. A wake that was issued just before the turn goes on.
     */
    @Override
    public Optional<Objection> againstWake(Draft draft, Server server, ReasonCode reason) {
        boolean forTurn = draft.cluster().maintenance().hasTurn(server.id())
                && (reason == ReasonCode.MAINTENANCE || draft.stage() == Stage.START);
        return ORDER.when(server.drained() && !forTurn, "it is drained");
    }

    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        return ORDER.when(server.drained(), "it is drained");
    }

    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        return server.drained()
                ? Violations.of(draft, server, app -> Optional.of(server.id() + " is being drained"))
                : Map.of();
    }
}
