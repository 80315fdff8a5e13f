package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.WAIT;
import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** An application rests after a move, and a server after it has been switched, so that nothing goes back and forth. */
final class Rests implements Rule.OnDeparture, Rule.OnWake, Rule.OnSleep {
    /** A maintenance moves guests more than once, and would spend most of its time waiting for rests. */
    @Override
    public Optional<Objection> againstDeparture(Draft draft, App app, boolean urgent) {
        return WAIT.when(
                draft.stage() != Stage.START
                        && !urgent
                        && app.residence().resting()
                        && !draft.cluster()
                                .maintenance()
                                .hasTurn(requireNonNull(app.host()).id()),
                () -> app.id() + " is resting after its last move (restSeconds)");
    }

    @Override
    public Optional<Objection> againstWake(Draft draft, Server server, ReasonCode reason) {
        return WAIT.when(
                draft.stage() != Stage.START
                        && reason != ReasonCode.OPERATOR
                        && reason != ReasonCode.MAINTENANCE
                        && !server.power()
                                .unchangedFor(1000L * draft.cluster().settings().getMinAsleepSeconds()),
                "it has only just gone to sleep (minAsleepSeconds)");
    }

    /** Its applications must also have been watched for that long, or for a window if that is shorter. */
    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        Cluster cluster = draft.cluster();
        int leastSeconds = cluster.settings().getMinAwakeSeconds();
        if (draft.stage() != Stage.PLAN) {
            return Optional.empty();
        }
        if (!server.power().unchangedFor(1000L * leastSeconds)) {
            return WAIT.of("it has been awake for less than " + leastSeconds + " s (minAwakeSeconds)");
        }
        long samples = Math.min(cluster.window().intervals(), 1000L * leastSeconds / cluster.reportPeriodMs());
        return WAIT.when(
                server.load().summary().fewestSamples() < samples,
                () -> "it holds an application with fewer than " + samples + " samples");
    }
}
