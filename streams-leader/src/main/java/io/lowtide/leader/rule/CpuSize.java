package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Units;
import java.util.Optional;

/** No application is larger than its server. */
final class CpuSize implements Rule.OnArrival {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            if (app.sizeMhz() > arrival.server().spec().fullCapacityMhz() * (1 + Boundaries.TOLERANCE)) {
                return FIT.of("its size of " + Units.mhz(app.sizeMhz()));
            }
        }
        return Optional.empty();
    }
}
