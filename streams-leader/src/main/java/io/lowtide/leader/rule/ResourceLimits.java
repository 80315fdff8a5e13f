package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Units;
import java.util.Map;
import java.util.Optional;

/** No resource is given out beyond its limit. */
final class ResourceLimits implements Rule.OnArrival, Rule.OnPlacement {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        return FIT.ifAny(arrival.target().free().lackFor(arrival.needs().withDisks(arrival.apps(), arrival.server())));
    }

    /** Only promised memory is repaired here. Memory in use has its own relief, and a platform enforces its claims itself. */
    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        double overdrawnMib = -draft.plannedOccupancy(server).free().get(Resource.PROMISED_MEMORY);
        if (overdrawnMib <= Boundaries.TOLERANCE) {
            return Map.of();
        }
        double limitMib = server.spec().memoryLimitMib();
        Optional<String> cause = Optional.of(server.id() + " holds " + Units.mib(limitMib + overdrawnMib)
                + " of memory, over its limit of " + Units.mib(limitMib) + " (memoryOvercommitRatio)");
        return Violations.of(draft, server, app -> cause.filter(unused -> app.memoryMib() > 0));
    }
}
