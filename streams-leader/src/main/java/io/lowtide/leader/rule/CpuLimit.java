package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;
import static io.lowtide.leader.plan.Objection.Kind.NEXT_REPORT;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.Load;
import io.lowtide.model.Boundaries;
import java.util.Optional;

/** An arrival does not take its server's demand past the limit that the policy chose. The agent checks an issued one. */
final class CpuLimit implements Rule.OnArrival {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        if (draft.stage() == Stage.START || arrival.cpuLimitMhz() == Arrival.NO_CPU_LIMIT) {
            return Optional.empty();
        }
        Load load = arrival.target().load().plusAll(arrival.apps());
        double limitMhz = arrival.cpuLimitMhz() * (1 + 10 * Boundaries.TOLERANCE);
        // Where only the latest demand is too high and not the expected one, it is a burst.
        return (load.meanMhz() > limitMhz ? FIT : NEXT_REPORT).when(load.nowMhz() > limitMhz, "too little CPU room");
    }
}
