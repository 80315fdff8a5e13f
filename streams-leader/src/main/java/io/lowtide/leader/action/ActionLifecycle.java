package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ActionEnd;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Require;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.server.PowerEvidence;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Every way in which an action ends, and what each means for its server and application. */
public final class ActionLifecycle {
    /** How long room is kept for a move that was given up on and could not be called off. */
    private static final long LONGEST_STRAY_MS = Duration.ofHours(1).toMillis();

    private final Cluster cluster;
    private final Admission admission;
    private final FailureAttribution attribution;
    private final HandoverEndings handovers;
    private final HistoryEntries history;

    public ActionLifecycle(Cluster cluster, Outbox outbox, Admission admission) {
        this.cluster = cluster;
        this.admission = admission;
        attribution = new FailureAttribution(cluster, outbox);
        handovers = new HandoverEndings(cluster, outbox);
        history = outbox.history();
    }

    /** A second outcome for an action that failed can complete it, or make the leader keep its room for longer. */
    public void applyOutcome(ActionOutcome outcome) {
        Action action = cluster.pending().issuedAs(outcome.getDecisionId());
        if (action == null) {
            Require.that(
                    wasIssued(outcome.getDecisionId()),
                    "decisionId '" + outcome.getDecisionId() + "' names no decision of this cluster");
        } else if (outcome.getKind() == OutcomeKind.DONE) {
            complete(action, outcome);
            Long wakeMs = outcome.getWakeMs();
            if (wakeMs != null && action.kind() == DecisionKind.WAKE) {
                action.server().meter().recordWake(wakeMs);
            }
        } else if (action.kind() == DecisionKind.MIGRATE && outcome.getReplacementId() != null) {
            failReplacement(action, outcome);
        } else if (action.unconfirmed()) {
            if (Boolean.TRUE.equals(outcome.getMayStillRun())) {
                // It had expired already, and only this late outcome says that it could not be called off.
                long strayUntilMs = cluster.nowMs() + LONGEST_STRAY_MS + 2 * cluster.silenceMs();
                cluster.pending().setDeadline(action, Math.max(action.deadlineMs(), strayUntilMs));
            }
        } else {
            boolean refused = outcome.getKind() == OutcomeKind.REFUSED;
            String detail = Require.oneLine(outcome.getDetail());
            history.addEnd(action, refused ? ActionEnd.REFUSED : ActionEnd.FAILED, detail, outcome.getDurationMs());
            fail(
                    action,
                    new FailureAttribution.Failure(
                            refused ? ActionPhase.REFUSED : ActionPhase.FAILED,
                            (refused ? "was refused" : "failed") + (detail.isEmpty() ? "" : " (" + detail + ")"),
                            outcome.getBlame(),
                            Boolean.TRUE.equals(outcome.getMayStillRun())));
        }
    }

    /** A platform that moves by replacing has ended the application, and its replacement did not come up. The replacement is not moved again. */
    private void failReplacement(Action move, ActionOutcome outcome) {
        String detail = Require.oneLine(outcome.getDetail());
        Server place = requireNonNullElse(cluster.server(outcome.getServerId()), move.source());
        history.addEnd(move, ActionEnd.FAILED, detail, outcome.getDurationMs());
        cluster.totals().countFailedAction();
        abandon(move, ActionPhase.FAILED, false);
        attribution.blameReplacement(
                move, replace(requireNonNull(move.app()), outcome.getReplacementId(), place), detail);
    }

    /** Puts an application on a server, under a new name if it has one. Returns what is there then. */
    private App replace(App app, @Nullable String replacementId, Server server) {
        if (replacementId == null || replacementId.equals(app.id())) {
            app.residence().arriveOn(server);
            return app;
        }
        // A report may have listed it already, as an application of which nothing is known.
        Optional.ofNullable(cluster.apps().get(replacementId)).ifPresent(this::removeApp);
        App replacement = app.renamed(replacementId);
        cluster.apps().remove(app);
        replacement.residence().arriveOn(server);
        replacement.residence().startRest();
        return replacement;
    }

    private boolean wasIssued(String decisionId) {
        String number = decisionId.startsWith(cluster.id() + "-")
                ? decisionId.substring(cluster.id().length() + 1)
                : "";
        return number.matches("[1-9]\\d{0,17}")
                && Long.parseLong(number) <= cluster.counters().lastSequence();
    }

    public void complete(Action action) {
        complete(action, null);
    }

    private void complete(Action action, @Nullable ActionOutcome outcome) {
        Server server = action.server();
        // A platform's own scheduler may have chosen another server, and the plan follows.
        Server reached = outcome == null ? server : requireNonNullElse(cluster.server(outcome.getServerId()), server);
        String detail = action.unconfirmed()
                ? "it has arrived after all"
                : outcome == null ? "" : Require.oneLine(outcome.getDetail());
        history.addEnd(action, ActionEnd.DONE, detail, outcome == null ? null : outcome.getDurationMs());
        cluster.pending().end(action, ActionPhase.DONE);
        server.backoff().recordSuccess();
        switch (action.kind()) {
            case ADMIT -> {
                requireNonNull(action.newApp()).residence().arriveOn(reached);
                if (action.isReservation()) {
                    requireNonNull(action.newApp()).residence().startRest();
                    cluster.totals().countTakenIn();
                } else {
                    requireNonNull(action.newApp()).residence().markStarted();
                }
            }
            case HANDOVER -> handovers.departed(action);
            case MIGRATE -> {
                App app = requireNonNull(action.app());
                attribution.blameEarlierTargets(app, server);
                cluster.activity().recordMove();
                cluster.totals().countMove();
                replace(app, outcome == null ? null : outcome.getReplacementId(), reached);
            }
            case SCALE_OUT -> {
                App replica = requireNonNull(action.newApp());
                scaleFamily(replica.familyId(), action.keptShare());
                replica.residence().arriveOn(server);
                replica.residence().startRest();
            }
            case SCALE_IN -> {
                App replica = requireNonNull(action.app());
                cluster.apps().remove(replica);
                int left = cluster.apps().family(replica.familyId()).size();
                scaleFamily(replica.familyId(), (left + 1.0) / Math.max(1, left));
            }
            case WAKE -> {
                // If its BMC can be read and has never said off, it was on all along.
                server.power()
                        .apply(
                                server.power().presumedOff()
                                                && server.spec().profile().getPoweredOn() != null
                                        ? PowerEvidence.NEVER_SEEN_OFF
                                        : PowerEvidence.WAKE_DONE);
                server.reports().recordWake();
            }
            case SLEEP ->
                server.power()
                        .apply(server.apps().isEmpty() ? PowerEvidence.SLEEP_DONE : PowerEvidence.OFF_WITH_GUESTS);
            default -> server.setFrequency(requireNonNull(action.decision().getFrequencyMhz()));
        }
    }

    private void scaleFamily(String familyId, double factor) {
        cluster.apps().family(familyId).forEach(member -> member.usage().scaleDemand(factor));
    }

    /** Gives up on an issued action if its outcome is overdue. */
    public void expireIfOverdue(Action action) {
        if (!action.issued() || !action.phase().isOpen() || cluster.nowMs() < action.deadlineMs()) {
            return;
        }
        Server server = action.server();
        App moving = action.kind() == DecisionKind.MIGRATE ? action.app() : null;
        if (action.isReservation()) {
            handovers.reservationExpired(action);
            abandon(action, ActionPhase.EXPIRED, action.reason() != ReasonCode.ADMISSION);
        } else if (action.unconfirmed()
                && moving != null
                && moving.residence().inLastReport()
                && action.source().reporting()
                && !leftByAnAgent(action)) {
            // Its source still runs it, so it may move elsewhere. The target is in doubt until it reports.
            abandon(action, ActionPhase.FAILED, true);
        } else if (action.unconfirmed()) {
            // Its target has not reported since, so what became of it is still not known.
            cluster.pending().setDeadline(action, cluster.nowMs() + 2 * cluster.silenceMs());
        } else if (action.kind() != DecisionKind.SLEEP || !endSleepIfOff(action)) {
            // Advice that nobody took is no action, and comes again every few minutes.
            if (!server.spec().adviceOnly()) {
                history.addEnd(action, ActionEnd.EXPIRED, "no outcome came in time", null);
            }
            fail(
                    action,
                    new FailureAttribution.Failure(
                            ActionPhase.EXPIRED,
                            "got no outcome in time",
                            server.spec().adviceOnly() ? Blame.NOBODY : null,
                            false));
        }
    }

    /** Returns whether the server has gone off, so that most likely only the outcome was lost. */
    private boolean endSleepIfOff(Action sleep) {
        Server server = sleep.server();
        Optional<PowerEvidence> off = server.power().observed().filter(seen -> seen != PowerEvidence.BMC_ON);
        if (off.isPresent() && server.spec().adviceOnly()) {
            // Nobody sent a shutdown that could still take effect. An operator has taken the advice.
            complete(sleep);
        } else if (off.isPresent()) {
            history.addEnd(sleep, ActionEnd.DONE, "no outcome came, but it has gone off", null);
            cluster.pending().end(sleep, ActionPhase.DONE);
            server.backoff().recordSuccess();
            server.power().apply(off.get());
        }
        return off.isPresent();
    }

    /** Takes from a server's report what it shows of the moves to that server. */
    public void followIncoming(Server server, LoadReport report) {
        for (Action action : List.copyOf(server.incoming())) {
            if (!action.issued()) {
                continue;
            }
            long silenceMs = cluster.silenceMs();
            String appId = requireNonNull(action.arriving()).id();
            if (report.getIncomingAppIds().contains(appId)
                    || (action.unconfirmed()
                            && report.getApps().stream()
                                    .anyMatch(app -> app.getAppId().equals(appId)))
                    || mayHaveArrivedUnseen(action, report)
                    || mayRunUnwatched(action, report)) {
                // A long copy is not given up on, and neither is an application that is seen on both servers or on
                // neither.

                cluster.pending().setDeadline(action, Math.max(action.deadlineMs(), cluster.nowMs() + 2 * silenceMs));
            } else if (action.unconfirmed() && cluster.nowMs() >= action.deadlineMs() - silenceMs) {
                // This report was written after the failure, and the application has not arrived.
                cluster.pending().end(action, ActionPhase.FAILED);
            }
        }
    }

    /** Monitoring does not show moves in progress, so one that an earlier agent started may be running whatever its target reports. */
    private boolean mayRunUnwatched(Action action, LoadReport targetReport) {
        return Boolean.TRUE.equals(targetReport.getUnverified()) && leftByAnAgent(action);
    }

    /** An agent that is gone may have started this move, and nobody has called it off. */
    private boolean leftByAnAgent(Action action) {
        return action.kind() == DecisionKind.MIGRATE
                && cluster.actingAgent().cameAfter(action.decision())
                && cluster.nowMs() < action.decision().getExpiresMs() + LONGEST_STRAY_MS;
    }

    /** Whether an application whose move failed is seen nowhere, while its target's monitoring may have gone blind. */
    public static boolean mayHaveArrivedUnseen(Action action, LoadReport targetReport) {
        App app = action.app();
        boolean blind = targetReport.getDoubt() != null
                || (Boolean.TRUE.equals(targetReport.getUnverified())
                        && targetReport.getApps().isEmpty());
        return action.unconfirmed()
                && blind
                && (action.kind() != DecisionKind.MIGRATE
                        || app == null
                        || !app.residence().inLastReport()
                        || !action.source().reporting());
    }

    /** Ends a move that was reported as failed, once it is known that it did not happen and will not. */
    public void dismissIfUnconfirmed(@Nullable Action action) {
        if (action != null && action.unconfirmed()) {
            cluster.pending().end(action, ActionPhase.FAILED);
        }
    }

    private void fail(Action action, FailureAttribution.Failure failure) {
        Server server = action.server();
        boolean unheededAdvice =
                failure.phase() == ActionPhase.EXPIRED && server.spec().adviceOnly();
        boolean mayHaveHappened = failure.mayHaveStarted() && !unheededAdvice;
        if (mayHaveHappened) {
            cluster.totals().countFailedAction();
        }
        if (action.kind() == DecisionKind.HANDOVER) {
            handovers.failed(action, failure, LONGEST_STRAY_MS);
        } else {
            attribution.attribute(action, failure);
        }
        if (mayHaveHappened && action.arriving() != null) {
            cluster.pending()
                    .markUnconfirmed(
                            action,
                            cluster.nowMs() + (failure.mayStillRun() ? LONGEST_STRAY_MS : 0) + 2 * cluster.silenceMs());
            stopEvacuationOf(action);
            // Another way to the same end is looked for at once.
            cluster.clock().requestPlan();
            return;
        }
        abandon(action, failure.phase(), mayHaveHappened);
        if (action.kind() == DecisionKind.WAKE) {
            server.power().apply(mayHaveHappened ? PowerEvidence.WAKE_FAILED : PowerEvidence.WAKE_REFUSED);
            server.power().observed().ifPresent(server.power()::apply);
        } else if (action.kind() == DecisionKind.SLEEP) {
            server.power().apply(mayHaveHappened ? PowerEvidence.SLEEP_FAILED : PowerEvidence.SLEEP_REFUSED);
            server.reports().requireNewEmptyReport();
        }
    }

    private void abandon(Action action, ActionPhase outcome, boolean mayHaveHappened) {
        cluster.pending().end(action, outcome);
        // Nothing runs on a server that is off, and no report of it would end the doubt.
        if (mayHaveHappened
                && action.arriving() != null
                && !action.server().power().off()) {
            action.server().reports().setInDoubt(true);
        }
        stopEvacuationOf(action);
    }

    private void stopEvacuationOf(Action action) {
        if (action.isMove() && action.reason() == ReasonCode.CONSOLIDATION) {
            cluster.pending().stopEvacuation(action.source());
        }
    }

    /** Calls off an action that waits. An admission looks for another target. */
    public void cancel(Action action) {
        abandon(action, ActionPhase.CANCELLED, false);
        if (action.kind() == DecisionKind.ADMIT) {
            admission.retry(action);
        } else if (action.kind() == DecisionKind.HANDOVER) {
            handovers.cancelled(action);
        }
    }

    /** Ends an application's action, because the application has stopped or turned up elsewhere. */
    public void supersede(App app, ReasonCode reason, String cause) {
        Action action = app.action();
        if (action == null) {
            return;
        }
        boolean issued = action.issued();
        if (issued && action.arriving() != null) {
            // The decision is out, and may be carried out until it expires.
            action.server().backoff().extendTo(action.deadlineMs());
        }
        noteSuperseded(action, reason == ReasonCode.CANCELLED ? app.id() + " has stopped" : cause);
        abandon(action, ActionPhase.SUPERSEDED, issued);
        if (action.kind() == DecisionKind.ADMIT && !issued) {
            admission.withdraw(action, reason, cause);
        }
    }

    /** Ends the move of an application whose server is off. Nothing can arrive from there any more, so its target is not doubted. */
    void endWithItsServer(App app) {
        Action action = app.action();
        if (action != null) {
            noteSuperseded(action, action.source().id() + " is lost");
            abandon(action, ActionPhase.SUPERSEDED, false);
        }
    }

    /** An unconfirmed action got its entry in the history when it failed. */
    private void noteSuperseded(Action action, String cause) {
        if (action.phase() == ActionPhase.ISSUED) {
            history.addEnd(action, ActionEnd.SUPERSEDED, cause, null);
        }
    }

    /** Removes an application that no longer runs. */
    public void removeApp(App app) {
        supersede(app, ReasonCode.CANCELLED, "it was stopped before its server was ready");
        app.residence().markEnded();
        cluster.apps().remove(app);
    }

    /** Removes a server with all that it holds. */
    public void removeServer(Server server) {
        server.setDrained(true);
        List.copyOf(server.apps()).forEach(this::removeApp);
        for (Action action : cluster.pending().all()) {
            if (action.server() != server || !action.phase().isOpen()) {
                continue;
            }
            if (action.issued()) {
                noteSuperseded(action, server.id() + " was removed");
                abandon(action, ActionPhase.SUPERSEDED, false);
            } else {
                cancel(action);
            }
        }
        cluster.removeServer(server);
    }
}
