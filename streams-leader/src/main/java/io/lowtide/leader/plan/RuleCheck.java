package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Puts a question of {@link Rule} to all rules, about one draft. It gives the first lasting objection, or else the first that passes. */
public final class RuleCheck {
    private final Draft draft;
    private final RuleIndex rules;

    RuleCheck(Draft draft, RuleIndex rules) {
        this.draft = draft;
        this.rules = rules;
    }

    private static <T> Optional<Objection> strongest(List<T> asked, Function<T, Optional<Objection>> question) {
        Optional<Objection> strongest = Optional.empty();
        for (int index = 0; index < asked.size(); index++) {
            Optional<Objection> next = question.apply(asked.get(index));
            if (next.isPresent() && next.get().lasting()) {
                return next;
            }
            if (next.isPresent() && (strongest.isEmpty() || strongest.get().isWeakerThan(next.get()))) {
                strongest = next;
            }
        }
        return strongest;
    }

    public Optional<Objection> againstDeparture(App app, boolean urgent) {
        return strongest(rules.departure, rule -> rule.againstDeparture(draft, app, urgent));
    }

    public Optional<Objection> againstDeparture(MoveGroup group, boolean urgent) {
        return strongest(group.apps(), app -> againstDeparture(app, urgent));
    }

    /** Whether all of these may leave their servers in a move that is not urgent. */
    public boolean mayLeave(List<App> apps) {
        return strongest(apps, app -> againstDeparture(app, false)).isEmpty();
    }

    public boolean mayHandOver(App app) {
        return app.portability().ready() && againstDeparture(app, false).isEmpty();
    }

    public Optional<Objection> againstTarget(Server server) {
        return strongest(rules.target, rule -> rule.againstTarget(draft, server));
    }

    /** A guest that is down does not wait out an objection that passes. */
    public Optional<Objection> againstTarget(Server server, boolean restart) {
        return againstTarget(server).filter(objection -> !restart || objection.lasting());
    }

    public boolean mayReceive(Server server) {
        return againstTarget(server).isEmpty();
    }

    public Optional<Objection> againstArrival(Arrival arrival) {
        return strongest(rules.arrival, rule -> rule.againstArrival(draft, arrival));
    }

    /** For a group that would join these applications, where the target's demand must stay within the limit. */
    public Optional<Objection> againstArrival(MoveGroup group, Occupancy target, double cpuLimitMhz) {
        return againstArrival(new Arrival(group.apps(), group.needs(), target, cpuLimitMhz, draft::destination, false));
    }

    /** For an action that is pending, since loads and rules may have changed after it was planned. */
    public Optional<Objection> againstArrival(Action action) {
        List<App> apps = List.of(requireNonNull(action.arriving()));
        return (action.forGain() ? this : draft.givingWay().rules())
                .againstArrival(new Arrival(
                        apps,
                        Resources.neededBy(apps),
                        action.server().load().besides(action),
                        action.decision().getCpuLimitMhz(),
                        draft::destination,
                        action.isRestart()));
    }

    public Optional<Objection> againstWake(Server server, ReasonCode reason) {
        return strongest(rules.wake, rule -> rule.againstWake(draft, server, reason));
    }

    /** Whether a server is asleep, and may be woken now because the cluster needs its room. */
    public boolean mayWake(Server server) {
        return server.power().canWake()
                && againstWake(server, ReasonCode.SPARE_CAPACITY).isEmpty();
    }

    public Optional<Objection> againstSleep(Server server) {
        return strongest(rules.sleep, rule -> rule.againstSleep(draft, server));
    }

    public Optional<Objection> againstFrequency(Server server) {
        return strongest(rules.frequency, rule -> rule.againstFrequency(draft, server));
    }

    /** The awake servers may include this one. */
    public Optional<Objection> againstAbsence(Server server, ServerTally awake, Absence.Kind kind) {
        Absence absence = new Absence(server, awake.without(server), kind);
        return strongest(rules.absence, rule -> rule.againstAbsence(draft, absence));
    }

    public Optional<Objection> againstResult(List<Step> steps) {
        return strongest(rules.result, rule -> rule.againstResult(draft, steps));
    }

    /** For a plan that saves energy. */
    public Optional<Objection> againstCost(int moves, int sleeps) {
        return againstCost(ReasonCode.CONSOLIDATION, moves, sleeps);
    }

    public Optional<Objection> againstCost(ReasonCode reason, int moves, int sleeps) {
        return strongest(rules.cost, rule -> rule.againstCost(draft, reason, moves, sleeps));
    }

    /** Every question about a pending action except whether it fits, which can be answered only once room has been made. */
    public Optional<Objection> againstAction(Action action) {
        Server server = action.server();
        App leaving = action.app();
        return strongest(rules.action, rule -> rule.againstAction(draft, action))
                .or(() -> leaving == null
                        ? Optional.empty()
                        : againstDeparture(leaving, action.reason() == ReasonCode.RELIEF))
                .or(() -> switch (action.kind()) {
                    case ADMIT, MIGRATE, SCALE_OUT -> againstTarget(server, action.isRestart());
                    case WAKE -> againstWake(server, action.reason());
                    case SLEEP ->
                        againstSleep(server)
                                .or(() -> againstAbsence(server, ServerTally.reporting(draft), Absence.Kind.STAYS_OFF));
                    case SET_FREQUENCY -> againstFrequency(server);
                    default -> Optional.empty();
                });
    }

    /** The applications that must leave a server, each with the first rule that it breaks there. */
    public Map<App, String> violations(Server server) {
        Map<App, String> violations = new HashMap<>();
        rules.placement.forEach(rule -> rule.violations(draft, server).forEach(violations::putIfAbsent));
        return violations;
    }
}
