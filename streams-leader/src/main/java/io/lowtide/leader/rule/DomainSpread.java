package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.app.ConfiguredGroup;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** The members of a group with {@code across: domains} never share a domain. A server without one may be in any, and gets none. */
final class DomainSpread implements Rule.OnArrival, Rule.OnPlacement {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            if (app.rules().keepsToDomains()) {
                Optional<String> conflict =
                        conflict(draft, app, arrival.server(), other -> places(arrival, app, other));
                if (conflict.isPresent()) {
                    return FIT.ifAny(conflict);
                }
            }
        }
        return Optional.empty();
    }

    /** A member that moves counts at both ends, since its move may fail. One that is down with this one counts nowhere. */
    private static Stream<Server> places(Arrival arrival, App app, App other) {
        Stream<Server> destination = Stream.ofNullable(arrival.destinations().apply(other));
        return arrival.restart()
                ? destination.filter(server -> server != app.host())
                : Stream.concat(destination, Stream.ofNullable(other.host()));
    }

    /** A platform's scheduler does not know the rule, and might put an application back each time that it was moved. */
    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        if (server.spec().scheduled()) {
            return Map.of();
        }
        return Violations.ofAppRule(
                draft,
                server,
                app -> conflict(draft, app, server, other -> Stream.ofNullable(draft.destination(other))));
    }

    private static Optional<String> conflict(
            Draft draft, App app, Server server, Function<App, Stream<Server>> places) {
        for (ConfiguredGroup group : app.rules().configuredGroups()) {
            if (!group.strict()) {
                continue;
            }
            String rule = group.describe() + " across domains";
            if (server.spec().domain() == null) {
                return Optional.of(rule + ", for lack of a domain");
            }
            for (App other : draft.cluster().apps().configuredGroups().members(group.describe())) {
                if (other != app && places.apply(other).anyMatch(server.spec()::sharesDomainWith)) {
                    return Optional.of(rule);
                }
            }
        }
        return Optional.empty();
    }
}
