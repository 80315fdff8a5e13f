package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ActionState;
import org.jspecify.annotations.Nullable;

/** A decision from its planning to its outcome. It reserves capacity for as long as it is pending. */
public final class Action {
    private final ActionState state;
    private final Server server;
    private final @Nullable App app;
    private final @Nullable App newApp;

    Action(ActionState state, Server server, @Nullable App app, @Nullable App newApp) {
        this.state = state;
        this.server = server;
        this.app = app;
        this.newApp = newApp;
    }

    /** An action that waits. It acts on an application that runs already, starts a new one, does both or neither. */
    public static Action of(
            DecisionKind kind, ReasonCode reason, Server server, @Nullable App app, @Nullable App newApp) {
        Decision decision = decision(kind, reason, "");
        decision.setServerId(server.id());
        if (app != null) {
            decision.setAppId(app.id());
            decision.setSourceServerId(requireNonNull(app.host()).id());
        }
        if (newApp != null && app != null) {
            decision.setReplicaId(newApp.id());
        } else if (newApp != null) {
            decision.setAppId(newApp.id());
        }
        return new Action(new ActionState(0L, decision, false, null, 0.0, 0L), server, app, newApp);
    }

    /** A decision that names nothing yet. */
    public static Decision decision(DecisionKind kind, ReasonCode reason, String explanation) {
        Decision decision = new Decision();
        decision.setId("");
        decision.setClusterId("");
        decision.setKind(kind);
        decision.setReason(reason);
        decision.setExplanation(explanation);
        return decision;
    }

    public ActionState state() {
        return state;
    }

    public Decision decision() {
        return state.getDecision();
    }

    public DecisionKind kind() {
        return decision().getKind();
    }

    public ReasonCode reason() {
        return decision().getReason();
    }

    public long number() {
        return state.getNumber();
    }

    public boolean issued() {
        return state.getIssued();
    }

    /** The server that receives an application, or on which the action is carried out. */
    public Server server() {
        return server;
    }

    /** The running application that is moved, divided or removed. */
    public @Nullable App app() {
        return app;
    }

    /** The application that will be started. */
    public @Nullable App newApp() {
        return newApp;
    }

    /** What the server will receive, if anything. */
    public @Nullable App arriving() {
        return kind() == DecisionKind.MIGRATE ? app : newApp;
    }

    /** Whether it counts against the limits on migrations. */
    public boolean isMove() {
        return kind() == DecisionKind.MIGRATE || kind() == DecisionKind.SCALE_OUT;
    }

    /** Where a move starts. */
    public Server source() {
        return requireNonNull(requireNonNull(app).host());
    }

    /** Lower goes first. */
    int urgency() {
        return switch (reason()) {
            case ADMISSION -> 0;
            case RELIEF -> 1;
            case CONSOLIDATION -> 3;
            default -> 2;
        };
    }
}
