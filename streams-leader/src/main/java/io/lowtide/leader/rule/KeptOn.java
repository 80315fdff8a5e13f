package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.KeepOn;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** A server that is kept on does not sleep. One that is held for an operator also gets no guests and no wake. */
final class KeptOn implements Rule.OnSleep, Rule.OnTarget, Rule.OnWake {
    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        return ORDER.ifAny(server.keptOn().map(KeepOn::describe));
    }

    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return ORDER.when(server.hold().active(), "a hold, which 'lowtide clear' ends,");
    }

    @Override
    public Optional<Objection> againstWake(Draft draft, Server server, ReasonCode reason) {
        return ORDER.when(server.hold().active(), "it is held");
    }
}
