package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;

import io.lowtide.avro.FailoverStatus;
import io.lowtide.event.Spares;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.List;
import java.util.Optional;

/** N+k: no plan leaves more applications without a place to restart after the loss of {@code spareServers} servers or {@code spareDomains} domains. */
final class RestartRoom implements Rule.OnResult, Rule.OnAbsence, Rule.OnSleep {
    @Override
    public Optional<Objection> againstResult(Draft draft, List<Step> steps) {
        Failover failover = Failover.of(draft);
        if (steps.isEmpty() || !(steps.get(steps.size() - 1) instanceof Step.Sleep sleep)) {
            return NEED.ifAny(failover.risk(draft, steps).map(failover::describe));
        }
        Server server = sleep.server(draft.cluster());
        Optional<Failover.Risk> risk = steps.size() == 1 && server.vacant()
                ? failover.riskOfSleep(draft, server)
                : failover.risk(draft, steps);
        return NEED.ifAny(risk.map(found -> lead(failover, found, server) + failover.describe(found)))
                .map(objection ->
                        objection.about(Spares.of(draft.cluster().settings()).settings()));
    }

    /** A server is not said to be needed by guests that could never run on it. */
    private static String lead(Failover failover, Failover.Risk risk, Server server) {
        return server.vacant() || risk.apps().stream().anyMatch(app -> failover.mayRestartOn(app, server))
                ? "without it, "
                : "its guests would take up the room on other servers, so that ";
    }

    /** This also holds for guests that no search looks at, such as pinned ones. */
    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        int spare = draft.cluster().settings().getSpareServers();
        return NEED.when(
                        spare > 0
                                && absence.server().spec().takesGuests()
                                && absence.others().countTakingGuests() <= spare
                                && draft.cluster().apps().count() > 0,
                        () -> "without it, a loss of " + Units.count(spare, "server")
                                + " would leave none for the guests (spareServers)")
                .map(objection -> objection.about("spareServers"));
    }

    /** For a sleep that has been issued. Judging N+k on each tick would be slow, and is needed only if it was broken. */
    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        FailoverStatus last = draft.cluster().statistics().failover();
        return NEED.when(
                draft.stage() == Stage.START
                        && (last == null || last.getUnprotected() > 0)
                        && Failover.of(draft).improvedBy(List.of(new Step.Wake(server.id()))),
                () -> "N+k needs it (" + Spares.of(draft.cluster().settings()).settings() + ")");
    }
}
