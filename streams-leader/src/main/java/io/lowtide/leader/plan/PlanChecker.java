package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.constraint.Arrival;
import io.lowtide.leader.constraint.Constraints;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Verifies every state that a plan can pass through. It shares nothing with the search but the list of constraints.
 *
 * <p>Steps run at once and end in any order. So each arrival is held against the fullest that its server can be: with
 * all earlier arrivals, and with all that it holds now but for what the step waits to see leave.
 */
public final class PlanChecker {
    private final Cluster cluster;
    private final Map<App, Server> destinations = new HashMap<>();
    private final Map<Server, List<App>> arrived = new HashMap<>();
    private final Set<App> placed = new HashSet<>();
    private final Set<Server> woken = new HashSet<>();
    private final Set<Server> asleep = new HashSet<>();

    private PlanChecker(Cluster cluster, Plan plan) {
        this.cluster = cluster;
        for (Step step : plan.steps()) {
            if (step instanceof Step.Arrive arrive) {
                destinations.put(arrive.app(), arrive.server());
            }
        }
    }

    /** The first step that cannot be taken, with the cause, if there is one. */
    public static Optional<String> fault(Cluster cluster, Plan plan) {
        PlanChecker checker = new PlanChecker(cluster, plan);
        for (int index = 0; index < plan.steps().size(); index++) {
            Step step = plan.steps().get(index);
            Optional<String> fault = checker.take(step);
            if (fault.isPresent()) {
                return Optional.of(
                        "step " + (index + 1) + ", on " + step.server().id() + ": " + fault.get());
            }
        }
        return Optional.empty();
    }

    private Optional<String> take(Step step) {
        Server server = step.server();
        if (asleep.contains(server)) {
            return Optional.of("it has been put to sleep");
        }
        if (step instanceof Step.Arrive arrive) {
            return arrive(arrive);
        }
        if (step instanceof Step.Wake) {
            return woken.add(server) && !comesOn(server) ? Optional.empty() : Optional.of("it needs no wake");
        }
        asleep.add(server);
        boolean emptied =
                server.incoming().isEmpty() && !arrived.containsKey(server) && placed.containsAll(server.apps());
        return server.spec().mustStayAwake() || server.hold().active()
                ? Optional.of("it must stay on")
                : emptied ? Optional.empty() : Optional.of("it would not be empty");
    }

    private static boolean comesOn(Server server) {
        return server.power().is(PowerState.AWAKE)
                || server.power().is(PowerState.WAKING)
                || !server.incoming().isEmpty();
    }

    private Optional<String> arrive(Step.Arrive step) {
        App app = step.app();
        Server server = step.server();
        if (!placed.containsAll(step.target().after())) {
            return Optional.of("it waits for a move that no earlier step makes");
        }
        if (!placed.add(app) || app.action() != null || app.host() == server) {
            return Optional.of(app.id() + " is there, or has another step");
        }
        if (step instanceof Step.Move
                && (app.rules().pinned() || app.mobility().reasonImmovable().isPresent())) {
            return Optional.of(app.id() + " cannot move");
        }
        if (server.drained() || server.hold().active() || !(comesOn(server) || woken.contains(server))) {
            return Optional.of("it is not in use");
        }
        List<App> present = new ArrayList<>(server.apps());
        present.removeAll(step.target().after());
        server.incoming().forEach(action -> present.add(requireNonNull(action.arriving())));
        List<App> earlier = arrived.computeIfAbsent(server, unused -> new ArrayList<>());
        Optional<String> violation = Constraints.violation(new Arrival(
                cluster,
                List.of(app),
                Resources.neededBy(List.of(app)),
                new Occupancy(server, present, earlier),
                other -> destinations.containsKey(other) ? destinations.get(other) : other.destination()));
        earlier.add(app);
        return violation.map(rule -> app.id() + " is ruled out by " + rule);
    }
}
