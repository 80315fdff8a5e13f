package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Resources;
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

    /** Only promises are repaired here. Memory in use has its own relief, and a platform enforces its claims itself. */
    @Override
    public Map<App, String> violations(Draft draft, Server server) {
        Resources free = draft.plannedOccupancy(server).free();
        double overdrawnMib = -free.get(Resource.PROMISED_MEMORY);
        if (overdrawnMib > Boundaries.TOLERANCE) {
            double limitMib = server.spec().memoryLimitMib();
            Optional<String> cause = Optional.of(server.id() + " holds " + Units.mib(limitMib + overdrawnMib)
                    + " of memory, over its limit of " + Units.mib(limitMib) + " (memoryOvercommitRatio)");
            return Violations.of(draft, server, app -> cause.filter(unused -> app.memoryMib() > 0));
        }
        double overdrawnMhz = -free.get(Resource.PROMISED_CPU);
        // A platform's scheduler does not know this limit, and might put an application back each time.
        if (overdrawnMhz > Boundaries.TOLERANCE && !server.spec().scheduled()) {
            double limitMhz = server.spec().cpuLimitMhz();
            Optional<String> cause = Optional.of("the sizes of the guests on " + server.id() + " add up to "
                    + Units.mhz(limitMhz + overdrawnMhz) + ", over its limit of " + Units.mhz(limitMhz)
                    + " (cpuOvercommitRatio)");
            return Violations.of(draft, server, app -> cause.filter(unused -> app.sizeMhz() > 0));
        }
        return Map.of();
    }
}
