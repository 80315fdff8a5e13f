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

/** A server has every label that its applications require. */
final class RequiredLabels implements Rule.OnArrival, Rule.OnPlacement {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            Optional<String> missing = missing(app, arrival.server());
            if (missing.isPresent()) {
                return FIT.ifAny(missing);
            }
        }
        return Optional.empty();
    }

    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        return Violations.ofAppRule(draft, server, app -> missing(app, server));
    }

    private static Optional<String> missing(App app, Server server) {
        for (String label : app.rules().requiredLabels()) {
            if (!server.spec().hasLabel(label)) {
                return Optional.of("required label " + label);
            }
        }
        return Optional.empty();
    }
}
