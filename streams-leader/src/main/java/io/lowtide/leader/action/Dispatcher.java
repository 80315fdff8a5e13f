package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Defaults;
import io.lowtide.event.Disks;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.model.Units;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Issues waiting actions, most urgent first, once each can be carried out alone and within the limits. */
public record Dispatcher(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle, ExceptionBarrier barrier) {

    /** Queues the arrivals of a plan that the checker has passed, and starts its other steps unless they wait for those. */
    public void carryOut(Plan plan, ApprovalNeed need) {
        new PlanQueue(cluster).add(plan, need);
        for (Step step : plan.steps()) {
            Server server = step.server(cluster);
            if (step instanceof Step.Wake && server.incoming().isEmpty()) {
                wake(server, plan.reason(), plan.cause());
            } else if (step instanceof Step.Sleep) {
                sleepOnceEmpty(server, plan.proposalId());
            } else if (step instanceof Step.SetFrequency set) {
                issueStep(Action.setFrequency(server, set.frequencyMhz(), plan.reason()), set.describe(), plan);
            } else if (step instanceof Step.RemoveReplica remove) {
                issueStep(Action.scaleIn(remove.app(cluster)), remove.describe(), plan);
            } else if (step instanceof Step.HandOver handOver) {
                requestHandover(handOver, plan, need);
            }
        }
    }

    /** The goal of sleep takes an evacuated server up, and has the rules judge its sleep again. */
    private void sleepOnceEmpty(Server server, @Nullable String proposalId) {
        if (proposalId != null) {
            server.setEvacuatingUnder(proposalId);
        } else if (server.vacant()) {
            sleep(server);
        } else {
            server.setEvacuating(true);
        }
    }

    private void issueStep(Action action, String what, Plan plan) {
        action.authorize(plan.onlyAddsCapacity() ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL, plan.proposalId());
        issueNow(action, what + ": " + plan.cause() + ".");
    }

    /** The action waits until the other cluster keeps room for it. */
    private void requestHandover(Step.HandOver step, Plan plan, ApprovalNeed need) {
        App app = step.app(cluster);
        Handover request = app.portability().request(plan.reason(), Outbox.handoverDeadlineMs(cluster), plan.cause());
        Handover invitation = step.invitation();
        if (invitation != null) {
            request.setTargetClusterId(invitation.getTargetClusterId());
            request.setMayWake(invitation.getMayWake());
        }
        Action action = Action.handOver(app, request);
        action.authorize(need, null);
        cluster.pending().reserve(action);
        cluster.pending().enqueue(action, "", request.getExpiresMs());
        outbox.sendToFederation(request);
    }

    /** Issues an action that needs no target: a wake, a sleep, a change of frequency or a scale-in. */
    private void issueNow(Action action, String explanation) {
        cluster.pending().reserve(action);
        cluster.pending().enqueue(action, explanation, 0);
        issue(action);
    }

    private void wake(Server server, ReasonCode reason, String cause) {
        Action wake = Action.wake(server, reason);
        wake.authorize(
                ApprovalNeed.NEVER,
                server.incoming().isEmpty()
                        ? null
                        : server.incoming().get(0).decision().getProposalId());
        issueNow(wake, "Wake " + server.id() + " (" + Units.mhz(server.spec().fullCapacityMhz()) + "): " + cause + ".");
        server.power().apply(PowerEvidence.WAKE_ISSUED);
        // A server that must be on anyway, such as by its hours, says nothing of demand.
        if (reason == ReasonCode.RELIEF
                || (reason == ReasonCode.SPARE_CAPACITY && server.neededOn().isEmpty())) {
            cluster.activity().recordWakeForDemand();
        } else if (reason == ReasonCode.WAKE_TEST) {
            server.power().recordWakeTest();
        }
    }

    private void sleep(Server server) {
        Action sleep = Action.sleep(server);
        sleep.authorize(ApprovalNeed.UNDER_POWER, server.proposalId());
        issueNow(
                sleep,
                "Put " + server.id() + " to sleep: it reported that it is empty, nothing is on its way, and it draws "
                        + Units.watts(server.spec().watts(0)) + " idle against "
                        + Units.watts(server.spec().profile().getSleepWatts()) + " asleep." + stoppedAppsNote(server));
        server.power().apply(PowerEvidence.SLEEP_ISSUED);
        server.setEvacuating(false);
    }

    /** A sentence on the stopped applications that stay on a sleeping server, or nothing. */
    public static String stoppedAppsNote(Server server) {
        List<String> stopped =
                server.reports().stoppedApps().stream().map(AppLoad::getAppId).toList();
        return stopped.isEmpty()
                ? ""
                : " Stopped on it: " + Units.names(stopped) + ". 'lowtide admit' wakes it to start one.";
    }

    public void issueAllReady() {
        issueIfReady(cluster.pending().waiting());
    }

    /** Issues each of these waiting actions, wakes its target, cancels it, or lets it wait. */
    public void issueIfReady(List<Action> actions) {
        if (actions.isEmpty() || !cluster.clock().running()) {
            return;
        }
        RuleCheck rules = Rules.draft(cluster, Stage.ISSUE).rules();
        for (Action action : actions) {
            if (action.phase().isOpen()) {
                barrier.run("issuing an action", () -> issueIfReady(action, rules));
            }
        }
    }

    private void issueIfReady(Action action, RuleCheck rules) {
        Server target = action.server();
        // Nobody may ever carry out the advised moves ahead of this one, so it has no deadline while it waits.
        boolean timeless = action.isMove() && target.spec().adviceOnly();
        if ((cluster.nowMs() >= action.deadlineMs() && !timeless)
                || rules.againstAction(action).isPresent()) {
            lifecycle.cancel(action);
        } else if (action.kind() == DecisionKind.HANDOVER) {
            issueHandoverIfReady(action);
        } else if (rules.mayWake(target)) {
            wake(
                    target,
                    action.reason(),
                    "it is to receive " + Units.count(target.incoming().size(), "application") + " with "
                            + Units.mhz(target.load().reserved().nowMhz())
                            + (action.reason() == ReasonCode.CONSOLIDATION
                                    ? ", and suits that load better"
                                    : ", for which no awake server has room")
                            + action.cause().map(cause -> ", since " + cause).orElse(""));
        } else if (target.reporting()
                && !target.reports().inDoubt()
                && hasSlot(action)
                && target.memory().surelyFits(action)
                && !cluster.pending().waitsForRoom(action)) {
            if (rules.againstArrival(action).isPresent()) {
                lifecycle.cancel(action);
            } else if (action.isReservation()) {
                confirmReservation(action);
            } else {
                issue(action);
            }
        }
    }

    /** A handover waits until the other cluster has reserved room, and must start before that reservation ends. */
    private void issueHandoverIfReady(Action action) {
        Handover step = requireNonNull(action.handover());
        if (step.getStep() == HandoverStep.RESERVED && hasSlot(action)) {
            Decision decision = action.decision();
            outbox.send(decision);
            decision.setExpiresMs(Math.min(decision.getExpiresMs(), step.getExpiresMs()));
            cluster.pending().markIssued(action, decision.getExpiresMs() + 2 * step.getCopyMs() + cluster.silenceMs());
        }
    }

    /** Tells the other cluster that its move may start. The room is kept until well after that one would give up. */
    private void confirmReservation(Action reservation) {
        Handover answer = Defaults.copy(requireNonNull(reservation.handover()));
        answer.setServerId(reservation.server().id());
        answer.setExpiresMs(cluster.nowMs() + 1000L * cluster.settings().getActionTimeoutSeconds());
        long deadlineMs = answer.getExpiresMs() + 2 * answer.getCopyMs() + 3 * cluster.silenceMs();
        reservation.server().reports().requireNewEmptyReport();
        reservation.decision().setId(answer.getId());
        cluster.pending().markIssued(reservation, deadlineMs);
        cluster.pending().updateHandover(reservation, outbox.sendStep(answer, HandoverStep.RESERVED), deadlineMs);
    }

    private boolean hasSlot(Action action) {
        int each = cluster.settings().getMaxMigrationsPerServer();
        return !(action.isMove() || action.kind() == DecisionKind.HANDOVER)
                || (cluster.pending().movesUnderWay() < cluster.settings().getMaxMigrationsPerCluster()
                        && action.source().movesUnderWay() < each
                        && action.server().movesUnderWay() < each);
    }

    private void issue(Action action) {
        Decision decision = action.decision();
        Server server = action.server();
        App arriving = action.arriving();
        double expectedSeconds = action.kind() == DecisionKind.WAKE
                ? (double) server.spec().profile().getWakeMs() / 1000
                : 0;
        if (arriving != null) {
            decision.setCpuMhz(arriving.load().nowMhz());
            decision.setMemoryMib(arriving.memoryMib());
            double diskMib = Disks.sumMib(arriving.mobility().disksMibTo(server));
            decision.setDiskMib(action.kind() == DecisionKind.MIGRATE && diskMib > 0 ? Double.valueOf(diskMib) : null);
            decision.setPeakGrowthMhzPerSecond(arriving.usage().growthMhzPerSecond());
            decision.setMemoryLimitMib(
                    server.spec().profile().getMemoryMib() == null
                            ? null
                            : server.spec().memoryLimitMib());
            server.reports().requireNewEmptyReport();
            expectedSeconds = action.isMove() ? Math.min(arriving.mobility().migrationSecondsTo(server), 86_400) : 0;
        }
        outbox.send(decision);
        // The executor may start just before the decision expires, and its outcome may take a silence period to arrive.
        // Without an outcome a sleep is judged by the server's silence, which takes one such period more.
        int silencePeriods = action.kind() == DecisionKind.SLEEP ? 2 : 1;
        cluster.pending()
                .markIssued(
                        action,
                        decision.getExpiresMs()
                                + Math.round(2000 * expectedSeconds)
                                + silencePeriods * cluster.silenceMs());
    }
}
