package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Map;
import java.util.Optional;

/** The members of an anti-affinity group never share a server, and neither do replicas. */
final class AntiAffinity implements Rule.OnArrival, Rule.OnPlacement {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            if (app.keepsApart()) {
                Optional<String> conflict =
                        app.conflictWith(arrival.target().apps()).or(() -> app.conflictWith(arrival.apps()));
                if (conflict.isPresent()) {
                    return FIT.ifAny(conflict);
                }
            }
        }
        return Optional.empty();
    }

    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        return Violations.ofAppRule(
                draft,
                server,
                app -> app.rules().antiAffinityGroups().isEmpty()
                        ? Optional.empty()
                        : app.conflictWith(server.apps().stream()
                                .filter(other -> !draft.busy(other))
                                .toList()));
    }
}
