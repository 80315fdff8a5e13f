package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.DOUBT;
import static io.lowtide.leader.plan.Objection.Kind.NEXT_REPORT;
import static io.lowtide.leader.plan.Objection.Kind.WAIT;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** Reports must have shown what a server holds, before it is given more or is switched off. */
final class UnaccountedApps implements Rule.OnTarget, Rule.OnDeparture, Rule.OnSleep {
    /** A move that is queued already waits for the doubt to end. */
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        if (draft.stage() != Stage.PLAN || !server.reports().inDoubt()) {
            return Optional.empty();
        }
        return server.reporting()
                        && !server.power().unchangedFor(draft.cluster().silenceMs())
                ? NEXT_REPORT.of("a wait for the first measurements")
                : DOUBT.of("applications that are unmeasured or unaccounted for");
    }

    @Override
    public Optional<Objection> againstDeparture(Draft draft, App app, boolean urgent) {
        return WAIT.when(
                draft.stage() != Stage.START && !app.residence().inLastReport(),
                () -> app.id() + " was missing from the last report");
    }

    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        if (server.reports().inDoubt()) {
            return DOUBT.of("it holds or awaits an application that is unmeasured or unaccounted for");
        }
        return draft.stage() == Stage.PLAN
                ? NEXT_REPORT.when(
                        server.vacant() && !server.reports().reportedEmpty(), "it has yet to report that it is empty")
                : DOUBT.when(!server.vacant(), "it is no longer empty");
    }
}
