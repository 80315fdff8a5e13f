package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ActionState;
import io.lowtide.event.Decisions;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A decision from its planning to its outcome. {@link PendingActions} moves it through its {@link ActionPhase}s. */
public final class Action {
    final ActionState stored;
    ActionPhase phase;
    private final Server server;
    private final @Nullable App app;
    private final @Nullable App newApp;

    Action(ActionState stored, ActionPhase phase, Server server, @Nullable App app, @Nullable App newApp) {
        this.stored = stored;
        this.phase = phase;
        this.server = server;
        this.app = app;
        this.newApp = newApp;
    }

    /** The target should refuse if its demand would pass the limit. */
    public static Action admit(String requestId, App app, Server target, double cpuLimitMhz) {
        Action action = create(DecisionKind.ADMIT, ReasonCode.ADMISSION, target, null, app);
        action.decision().setAppId(app.id());
        action.decision().setRequestId(requestId);
        action.decision().setCpuLimitMhz(cpuLimitMhz);
        return action;
    }

    /** Starts an application anew after the loss of its server. */
    public static Action restart(String requestId, App app, Server lost, Server target, double cpuLimitMhz) {
        Action action = admit(requestId, app, target, cpuLimitMhz);
        action.setCause(lost.id() + " is lost");
        action.decision().setSourceServerId(lost.id());
        action.decision().setSourceConfirmedOff(lost.power().confirmedOff());
        return action;
    }

    public static Action migrate(App app, Server target, double cpuLimitMhz, ReasonCode reason) {
        Action action = create(DecisionKind.MIGRATE, reason, target, app, null);
        action.decision().setCpuLimitMhz(cpuLimitMhz);
        return action;
    }

    /** The application keeps the given share of its demand once the replica runs. */
    public static Action scaleOut(App app, App replica, Server target, double cpuLimitMhz, double keptShare) {
        Action action = create(DecisionKind.SCALE_OUT, ReasonCode.RELIEF, target, app, replica);
        action.decision().setReplicaId(replica.id());
        action.decision().setCpuLimitMhz(cpuLimitMhz);
        action.stored.setKeptShare(keptShare);
        return action;
    }

    public static Action scaleIn(App replica) {
        Action action =
                create(DecisionKind.SCALE_IN, ReasonCode.DEMAND_FELL, requireNonNull(replica.host()), replica, null);
        action.decision().setAppId(replica.familyId());
        action.decision().setReplicaId(replica.id());
        return action;
    }

    /** The move of an application to another cluster. Its server is the one that the application leaves. */
    public static Action handOver(App app, Handover request) {
        Action action = create(DecisionKind.HANDOVER, request.getReason(), requireNonNull(app.host()), app, null);
        action.decision().setCpuMhz(app.load().nowMhz());
        action.decision().setMemoryMib(app.memoryMib());
        action.stored.setHandover(request);
        return action;
    }

    /** Room for an application from another cluster. It is held as for an admission, but no decision is published. */
    public static Action reserveFor(Handover request, App app, Server target, double cpuLimitMhz) {
        Action action = admit(request.getId(), app, target, cpuLimitMhz);
        action.decision().setRequestId(null);
        action.decision().setReason(request.getReason());
        action.setCause("cluster " + request.getSourceClusterId() + " sends " + app.id());
        action.stored.setHandover(request);
        return action;
    }

    public static Action wake(Server server, ReasonCode reason) {
        return create(DecisionKind.WAKE, reason, server, null, null);
    }

    public static Action sleep(Server server) {
        return create(DecisionKind.SLEEP, ReasonCode.EMPTY, server, null, null);
    }

    public static Action setFrequency(Server server, int frequencyMhz, ReasonCode reason) {
        Action action = create(DecisionKind.SET_FREQUENCY, reason, server, null, null);
        action.decision().setFrequencyMhz(frequencyMhz);
        return action;
    }

    private static Action create(
            DecisionKind kind, ReasonCode reason, Server server, @Nullable App app, @Nullable App newApp) {
        Decision decision = blankDecision(kind, reason, "");
        decision.setServerId(server.id());
        if (app != null) {
            decision.setAppId(app.id());
            decision.setSourceServerId(requireNonNull(app.host()).id());
        }
        ActionState stored = new ActionState();
        stored.setDecision(decision);
        return new Action(stored, ActionPhase.NEW, server, app, newApp);
    }

    /** A decision that has no id, and names no server or application yet. */
    public static Decision blankDecision(DecisionKind kind, ReasonCode reason, String explanation) {
        Decision decision = new Decision();
        decision.setId("");
        decision.setClusterId("");
        decision.setKind(kind);
        decision.setReason(reason);
        decision.setExplanation(explanation);
        return decision;
    }

    public Decision decision() {
        return stored.getDecision();
    }

    public DecisionKind kind() {
        return decision().getKind();
    }

    public ReasonCode reason() {
        return decision().getReason();
    }

    public ActionPhase phase() {
        return phase;
    }

    /** Whether its decision is out, and may be carried out or have been. */
    public boolean issued() {
        return phase == ActionPhase.ISSUED || unconfirmed();
    }

    public boolean unconfirmed() {
        return phase == ActionPhase.UNCONFIRMED;
    }

    /** For a move, the clause that says why it is made. */
    public Optional<String> cause() {
        return Optional.ofNullable(stored.getCause());
    }

    /** To be called before it is queued. */
    public void setCause(String cause) {
        stored.setCause(cause);
    }

    /** Has it wait until these, which must have been queued, have ended. To be called before it is queued itself. */
    public void startAfter(List<Action> earlier) {
        stored.setAfterActions(
                earlier.isEmpty() ? null : earlier.stream().map(Action::number).toList());
    }

    List<Long> afterActions() {
        return requireNonNullElse(stored.getAfterActions(), List.of());
    }

    /** When the leader gives up on it. */
    public long deadlineMs() {
        return stored.getDeadlineMs();
    }

    /** For a scale-out, the share of its demand that the application keeps. */
    public double keptShare() {
        return stored.getKeptShare();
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

    /** For a handover or a reservation, its latest step. */
    public @Nullable Handover handover() {
        return stored.getHandover();
    }

    public boolean isReservation() {
        return kind() == DecisionKind.ADMIT && handover() != null;
    }

    public boolean isRestart() {
        return Decisions.isRestart(decision());
    }

    /** Where a move starts. */
    public Server source() {
        return requireNonNull(requireNonNull(app).host());
    }

    long number() {
        return stored.getNumber();
    }

    /** Whether it moves an application, or keeps room for one, only for a gain. */
    public boolean forGain() {
        return reason() == ReasonCode.CONSOLIDATION
                || reason() == ReasonCode.BALANCE
                || reason() == ReasonCode.OBJECTIVE
                || reason() == ReasonCode.RETURN_HOME;
    }

    /** Notes what lets it start. To be called before it is queued. */
    public void authorize(ApprovalNeed need, @Nullable String proposalId) {
        stored.setCanWait(need != ApprovalNeed.NEVER);
        decision().setProposalId(proposalId);
    }

    /** Whether the settings have come to demand an approval that it does not have. */
    public boolean lacksApproval(Settings settings) {
        ApprovalNeed need = kind() == DecisionKind.SLEEP
                ? ApprovalNeed.UNDER_POWER
                : !isReservation() && kind() != DecisionKind.WAKE && (stored.getCanWait() || forGain())
                        ? ApprovalNeed.UNDER_ALL
                        : ApprovalNeed.NEVER;
        return decision().getProposalId() == null && need.waits(settings);
    }

    /** Lower goes first. */
    int urgency() {
        return switch (reason()) {
            case ADMISSION -> 0;
            case RELIEF, MAKE_ROOM -> 1;
            default -> forGain() ? 3 : 2;
        };
    }
}
