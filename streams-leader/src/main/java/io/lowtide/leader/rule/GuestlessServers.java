package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** A server with {@code takesGuests: false}, such as a witness, is given no application. Those that it has may stay. */
final class GuestlessServers implements Rule.OnTarget {
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return ORDER.when(!server.spec().takesGuests(), "the setting takesGuests: false");
    }
}
