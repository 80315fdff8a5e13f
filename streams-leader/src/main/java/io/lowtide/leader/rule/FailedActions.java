package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.WAIT;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** After an action that did not succeed, its server or its application gets no new one for a while. */
final class FailedActions
        implements Rule.OnTarget, Rule.OnArrival, Rule.OnDeparture, Rule.OnWake, Rule.OnSleep, Rule.OnFrequency {
    private static Optional<Objection> backoff(Draft draft, Server server, String text) {
        return WAIT.when(draft.stage() != Stage.START && server.backoff().active(), text);
    }

    @Override
    public Optional<Objection> againstTarget(Draft draft, Server server) {
        return backoff(draft, server, "a back-off after a failed action");
    }

    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        return backoff(
                draft, server, "it is left alone for a while after an action that was refused, failed or expired");
    }

    @Override
    public Optional<Objection> againstWake(Draft draft, Server server, ReasonCode reason) {
        return reason == ReasonCode.MAINTENANCE ? Optional.empty() : againstSleep(draft, server);
    }

    @Override
    public Optional<Objection> againstFrequency(Draft draft, Server server) {
        return againstSleep(draft, server);
    }

    @Override
    public Optional<Objection> againstDeparture(Draft draft, App app, boolean urgent) {
        boolean unconfirmed = app.action() != null && !app.hasLiveAction();
        return WAIT.when(
                draft.stage() != Stage.START
                        && (unconfirmed || app.moveFailures().awaitsRetry()),
                () -> app.id() + " waits for another try after a move that did not succeed");
    }

    @Override
    public Optional<Objection> againstArrival(Draft draft, Arrival arrival) {
        if (draft.stage() == Stage.PLAN && !arrival.restart()) {
            for (App app : arrival.apps()) {
                if (app.moveFailures().avoids(arrival.server().id())) {
                    return WAIT.of("its own failed move");
                }
            }
        }
        return Optional.empty();
    }
}
