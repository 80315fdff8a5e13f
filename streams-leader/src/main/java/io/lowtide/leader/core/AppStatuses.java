package io.lowtide.leader.core;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppStatus;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ProposalStep;
import io.lowtide.event.Require;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import org.jspecify.annotations.Nullable;

/** Describes a running application, and says why it moves or must stay. */
final class AppStatuses {
    /** The size of an application's numbers in a record, in characters of three bytes. */
    private static final int FIGURES_CHARS = 21;

    private AppStatuses() {}

    /** The step is that of a proposal which would move it, if there is one. */
    static AppStatus of(Draft draft, Server host, App app, @Nullable ProposalStep proposed) {
        Action action = app.action();
        boolean moves = action != null && action.kind() == DecisionKind.MIGRATE;
        boolean current = DemandRecords.isCurrent(host, app);
        return new AppStatus(
                app.id(),
                host.id(),
                app.demand().measured() ? Double.valueOf(app.demand().latestMhz()) : null,
                app.sizeMhz(),
                app.memoryMib(),
                app.usage().memoryMeasured() ? Double.valueOf(app.usage().memoryUsedMib()) : null,
                app.usage().appClass(),
                draft.cluster().overrides().pinned(app.id()),
                app.mobility().mayBeImmovable() && app.moveFailures().stuck(),
                moves ? requireNonNull(action).server().id() : proposed == null ? null : proposed.getServerId(),
                explain(draft, host, app, proposed),
                current
                        ? Double.valueOf(
                                app.demand().windowChangeMhz(draft.cluster().window()))
                        : null,
                current ? Policy.of(draft).forecastMhz(app.load()) : null);
    }

    private static @Nullable String explain(Draft draft, Server host, App app, @Nullable ProposalStep proposed) {
        if (host.silent()) {
            return host.power().down()
                    ? "It is down, since " + host.id() + " is off."
                    : "It may be down, since " + host.id() + " does not report.";
        }
        Action action = app.action();
        if (action != null) {
            String state = action.unconfirmed()
                    ? "Failed, and reports have yet to show where it runs"
                    : host.spec().adviceOnly() ? "Advised" : action.issued() ? "Under way" : "Planned";
            return Require.oneLine(state + ": "
                    + (action.decision().getExplanation().isEmpty()
                            ? "it is offered to another cluster."
                            : action.decision().getExplanation()));
        }
        if (proposed != null) {
            return "A proposal would move it to " + proposed.getServerId() + ".";
        }
        if (draft.cluster().overrides().pinned(app.id())) {
            return "An operator has pinned it.";
        }
        return draft.rules()
                .againstDeparture(app, false)
                .map(objection -> Require.oneLine(objection.text() + "."))
                .orElse(null);
    }

    static int chars(AppStatus app) {
        return FIGURES_CHARS
                + app.getAppId().length()
                + app.getServerId().length()
                + requireNonNullElse(app.getTargetServerId(), "").length()
                + requireNonNullElse(app.getExplanation(), "").length();
    }
}
