package io.lowtide.leader.plan;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Shows the rules every state that a plan can pass through. It uses nothing that the search has worked out.
 *
 * <p>Steps run at once and end in any order. So each arrival is held against the fullest that its server can be: with
 * all earlier arrivals, and with all that it holds now but for what the step waits to see leave.
 */
public final class PlanChecker {
    private final Draft before;
    private final Cluster cluster;
    private final RuleCheck rules;
    private final Plan plan;
    private final Map<App, Server> destinations = new HashMap<>();
    private final Map<Server, List<App>> arrived = new HashMap<>();
    private final Set<String> departed = new HashSet<>();
    private final Set<Server> woken = new HashSet<>();
    private final Set<Server> asleep = new HashSet<>();

    private PlanChecker(Draft before, Plan plan) {
        this.before = before;
        this.plan = plan;
        cluster = before.cluster();
        rules = (plan.optional() ? before : before.givingWay()).rules();
    }

    /** The strongest objection to a plan, as a clause. The draft is the cluster before the plan. */
    public static Optional<Objection> objection(Draft before, Plan plan) {
        return new PlanChecker(before, plan).check();
    }

    /** For a plan that is needed and made outside a round. It throws the {@link #fault} if a rule objects. */
    public static Plan verified(Draft before, Plan plan) {
        objection(before, plan).ifPresent(objection -> {
            throw fault(plan, objection);
        });
        return plan;
    }

    /** The search for a plan that is needed has asked the same rules, so an objection to it is a fault in Lowtide. */
    public static IllegalStateException fault(Plan plan, Objection objection) {
        return new IllegalStateException("a plan for " + plan.reason() + " was refused: " + objection.text());
    }

    private Optional<Objection> check() {
        Optional<Objection> objection = Optional.empty();
        for (Step step : plan.steps()) {
            objection = objection.or(() -> outdated(step));
        }
        if (objection.isPresent()) {
            return objection;
        }
        plan.steps(Step.Arrive.class).forEach(step -> destinations.put(step.app(cluster), step.server(cluster)));
        for (Step step : plan.steps()) {
            objection = Objection.stronger(objection, () -> take(step));
        }
        return plan.optional() ? Objection.stronger(objection, this::againstWhole) : objection;
    }

    /** A stored plan may name what has since gone or moved. */
    private Optional<Objection> outdated(Step step) {
        if (step instanceof Step.Depart depart) {
            App app = cluster.apps().get(depart.appId());
            Server host = app == null ? null : app.host();
            if (host == null || !host.id().equals(depart.sourceId())) {
                return Objection.Kind.FIT.of(depart.appId() + " is no longer on " + depart.sourceId());
            }
        }
        if (step instanceof Step.Restart restart) {
            App app = cluster.apps().get(restart.appId());
            Server host = app == null ? null : app.host();
            if (host == null || !host.power().down()) {
                return Objection.Kind.FIT.of(restart.appId() + " is not on a server that is known to be off");
            }
        }
        return Objection.Kind.FIT.when(cluster.server(step.serverId()) == null, () -> step.serverId() + " is gone");
    }

    private Optional<Objection> againstWhole() {
        // The sleep of a server that is out of use already was counted when that began.
        int sleeps = (int) asleep.stream().filter(before::dependable).count();
        return rules.againstResult(plan.steps())
                .or(() -> rules.againstCost(
                        plan.reason(), plan.steps(Step.Move.class).size(), sleeps));
    }

    private Optional<Objection> take(Step step) {
        Server server = step.server(cluster);
        if (asleep.contains(server)) {
            return Objection.Kind.FIT.of(server.id() + " has been put to sleep");
        }
        if (step instanceof Step.Wake) {
            // The dispatcher waits out an objection that passes.
            return woken.add(server) && !comesOn(server)
                    ? rules.againstWake(server, plan.reason()).filter(Objection::lasting)
                    : Objection.Kind.FIT.of(server.id() + " needs no wake");
        }
        if (step instanceof Step.Sleep) {
            return sleep(server)
                    .map(cause -> plan.steps().size() == 1
                            ? cause
                            : cause.withText(server.id() + " must stay on: " + cause.text()));
        }
        if (step instanceof Step.SetFrequency) {
            return rules.againstFrequency(server);
        }
        Optional<Objection> departure = step instanceof Step.Depart depart ? depart(depart) : Optional.empty();
        return step instanceof Step.Arrive arrive ? Objection.stronger(departure, () -> arrive(arrive)) : departure;
    }

    private @Nullable Server destination(App app) {
        return destinations.containsKey(app) ? destinations.get(app) : before.destination(app);
    }

    private boolean comesOn(Server server) {
        return server.power().is(PowerState.AWAKE)
                || server.power().is(PowerState.WAKING)
                || before.occupancy(server).awaitsAny();
    }

    private Optional<Objection> sleep(Server server) {
        // A sleep that starts now cannot count on a server that has yet to come up.
        ServerTally awake = server.vacant() ? ServerTally.reporting(before) : ServerTally.planned(before);
        for (Step step : plan.steps()) {
            Server other = step.server(cluster);
            awake = asleep.contains(other) ? awake.without(other) : woken.contains(other) ? awake.with(other) : awake;
        }
        ServerTally others = awake;
        asleep.add(server);
        boolean empty = !arrived.containsKey(server)
                && before.occupancy(server).apps().stream().allMatch(app -> departed.contains(app.id()));
        return Objection.stronger(
                rules.againstSleep(server).or(() -> Objection.Kind.FIT.when(!empty, "it would not be empty")),
                () -> rules.againstAbsence(server, others, Absence.Kind.GOES_OFF));
    }

    private Optional<Objection> depart(Step.Depart step) {
        App app = step.app(cluster);
        if (!departed.add(app.id()) || before.busy(app)) {
            return Objection.Kind.FIT.of(app.id() + " has another step");
        }
        boolean makesRoom = step instanceof Step.Move move && move.makesRoomFor() != null;
        return rules.againstDeparture(app, plan.reason() == ReasonCode.RELIEF && !makesRoom);
    }

    private boolean leavesAlready(String appId, Server server) {
        return server.leavingApps().stream().anyMatch(app -> app.id().equals(appId));
    }

    private Optional<Objection> arrive(Step.Arrive step) {
        App app = step.app(cluster);
        Server server = step.server(cluster);
        List<String> after = step.target().afterAppIds();
        if (!after.stream().allMatch(id -> departed.contains(id) || leavesAlready(id, server))) {
            return Objection.Kind.FIT.of(app.id() + " waits for a move that no earlier step makes");
        }
        if (app.host() == server || !(comesOn(server) || woken.contains(server))) {
            return Objection.Kind.FIT.of(app.id() + " is on " + server.id() + " already, or that is asleep");
        }
        Occupancy present = before.occupancy(server);
        List<App> earlier = arrived.computeIfAbsent(server, unused -> new ArrayList<>());
        boolean restart = step instanceof Step.Restart;
        Arrival arrival = new Arrival(
                List.of(app),
                Resources.neededBy(List.of(app)),
                new Occupancy(
                        server,
                        server.apps().stream()
                                .filter(held -> !after.contains(held.id()))
                                .toList(),
                        Stream.concat(present.awaited().stream(), earlier.stream())
                                .toList()),
                step.target().cpuLimitMhz(),
                this::destination,
                restart);
        earlier.add(app);
        return Objection.stronger(rules.againstTarget(server, restart), () -> rules.againstArrival(arrival))
                .map(rule -> rule.withText(app.id() + " is ruled out by " + rule.text() + " on " + server.id()));
    }
}
