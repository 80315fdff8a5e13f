package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.DOUBT;
import static io.lowtide.leader.plan.Objection.Kind.WAIT;
import static java.util.Objects.requireNonNull;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** Nothing is planned or issued for a server that does not report. Once a decision is out, its agent sees more than the leader. */
final class Silence implements Rule.OnTarget, Rule.OnDeparture, Rule.OnSleep {
    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        boolean excused =
                draft.stage() == Stage.START || (draft.stage() == Stage.ISSUE && server.silentWhileReceiving());
        return DOUBT.when(server.silent() && !excused, () -> server.power().down() ? "a loss of power" : "silence");
    }

    @Override
    public Optional<Objection> againstDeparture(Draft draft, App app, boolean urgent) {
        Server host = requireNonNull(app.host());
        return WAIT.when(
                draft.stage() != Stage.START && !host.reporting(),
                () -> app.id() + " is on " + host.id() + ", which does not report");
    }

    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        return DOUBT.when(draft.stage() == Stage.PLAN && !server.reporting(), "it does not report");
    }
}
