package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** No plan counts on a wake or a change of frequency that the server's agent may not carry out. */
final class PowerRights implements Rule.OnTarget, Rule.OnFrequency {
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return ORDER.when(
                !server.power().is(PowerState.AWAKE) && !server.spec().switchable(),
                "an agent that may not switch power");
    }

    @Override
    public Optional<Objection> againstFrequency(Draft draft, Server server) {
        return ORDER.when(!server.spec().switchable(), "its agent may not switch power");
    }
}
