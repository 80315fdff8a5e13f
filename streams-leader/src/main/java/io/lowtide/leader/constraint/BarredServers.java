package io.lowtide.leader.constraint;

import io.lowtide.avro.MoveLimits;
import io.lowtide.leader.state.App;
import java.util.List;
import java.util.Optional;

/** An application goes to no server on which its platform says that it cannot run. */
final class BarredServers implements Constraint {
    @Override
    public Optional<String> violation(Arrival arrival) {
        for (App app : arrival.apps()) {
            MoveLimits limits = app.mobility().moveLimits();
            String cause = limits == null
                    ? null
                    : limits.getBarredServers().get(arrival.server().id());
            if (cause != null) {
                return Optional.of(cause);
            }
            List<String> allowed = limits == null ? null : limits.getAllowedServers();
            if (allowed != null && !allowed.contains(arrival.server().id())) {
                return Optional.of("its platform's rules");
            }
        }
        return Optional.empty();
    }
}
