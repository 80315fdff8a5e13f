package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.FIT;

import io.lowtide.avro.MoveLimits;
import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.App;
import java.util.List;
import java.util.Optional;

/** An application goes to no server on which its platform says that it cannot run. */
final class BarredServers implements Rule.OnArrival {
    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        for (App app : arrival.apps()) {
            MoveLimits limits = app.mobility().moveLimits();
            String cause = limits == null
                    ? null
                    : limits.getBarredServers().get(arrival.server().id());
            if (cause != null) {
                return FIT.of(cause);
            }
            List<String> allowed = limits == null ? null : limits.getAllowedServers();
            if (allowed != null && !allowed.contains(arrival.server().id())) {
                return FIT.of("its platform's rules");
            }
        }
        return Optional.empty();
    }
}
