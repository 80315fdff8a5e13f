package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ServerSpec;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Units;
import java.util.Optional;

/** No application is larger than its server, whose hyperthreads count for this. */
final class CpuSize implements Rule.OnArrival {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        ServerSpec spec = arrival.server().spec();
        double largestMhz = Math.max(
                spec.fullCapacityMhz(), requireNonNullElse(spec.profile().getLargestAppMhz(), 0.0));
        for (App app : arrival.apps()) {
            if (app.sizeMhz() > largestMhz * (1 + Boundaries.TOLERANCE)) {
                return FIT.of("its size of " + Units.mhz(app.sizeMhz()));
            }
        }
        return Optional.empty();
    }
}
