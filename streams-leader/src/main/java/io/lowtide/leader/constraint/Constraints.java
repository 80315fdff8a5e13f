package io.lowtide.leader.constraint;

import static java.util.Objects.requireNonNull;

import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import java.util.List;
import java.util.Optional;

/** The one list that the search, the checker, the dispatcher and N+k all go by. */
public final class Constraints {
    private static final List<Constraint> ALL = List.of(
            new ResourceLimits(),
            new BarredServers(),
            new StorageRoom(),
            new Claims(),
            new RequiredLabels(),
            new CpuSize(),
            new AntiAffinity(),
            new Affinity());

    private Constraints() {}

    /** The first rule that forbids an arrival, if one does. */
    public static Optional<String> violation(Arrival arrival) {
        for (Constraint constraint : ALL) {
            Optional<String> violation = constraint.violation(arrival);
            if (violation.isPresent()) {
                return violation;
            }
        }
        return Optional.empty();
    }

    /** The same for an action that is pending, since loads and rules may have changed after it was planned. */
    public static Optional<String> violation(Cluster cluster, Action action) {
        return violation(Arrival.of(
                cluster,
                requireNonNull(action.arriving()),
                action.server().load().besides(action)));
    }
}
