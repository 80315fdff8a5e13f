package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Defaults;
import io.lowtide.event.Disks;
import io.lowtide.leader.constraint.Constraints;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Units;
import java.util.List;

/** Issues waiting actions, most urgent first, once each can be carried out alone and within the limits. */
public final class Dispatcher {
    private final Cluster cluster;
    private final Outbox outbox;
    private final ActionLifecycle lifecycle;
    private final ExceptionBarrier barrier;

    public Dispatcher(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle, ExceptionBarrier barrier) {
        this.barrier = barrier;
        this.cluster = cluster;
        this.outbox = outbox;
        this.lifecycle = lifecycle;
    }

    /** Queues a plan's arrivals, and switches the servers whose switching waits for no other step. */
    public void carryOut(Plan plan, ApprovalNeed need) {
        new PlanQueue(cluster).add(plan, need, null);
        for (Step step : plan.steps()) {
            Server server = step.server();
            if (step instanceof Step.Wake && server.incoming().isEmpty()) {
                wake(server, plan.reason(), plan.cause());
            } else if (step instanceof Step.Sleep && server.vacant()) {
                sleep(server);
            } else if (step instanceof Step.Sleep) {
                server.setEvacuating(true);
                server.setStatusText("");
            }
        }
    }

    /** The same for a proposal that was approved. Its sleeps come with the next look at empty servers, and pass its checks. */
    public void carryOutApproved(Plan plan, String proposalId) {
        new PlanQueue(cluster).add(plan, ApprovalNeed.UNDER_ALL, proposalId);
        for (Step step : plan.steps()) {
            if (step instanceof Step.Sleep) {
                step.server().setEvacuatingUnder(proposalId);
            }
        }
    }

    /** Issues an action that needs no target: a wake, a sleep, a change of frequency or a scale-in. */
    public void issueNow(Action action, String explanation) {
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
        if (reason == ReasonCode.RELIEF) {
            cluster.activity().recordReliefWake();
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
        for (Action action : cluster.pending().waiting()) {
            if (action.phase().isOpen()) {
                barrier.run("issuing an action", () -> issueIfReady(action));
            }
        }
    }

    /** Issues a waiting action, wakes its target, cancels it, or lets it wait. */
    public void issueIfReady(Action action) {
        if (!cluster.clock().running()) {
            return;
        }
        Server target = action.server();
        if (action.kind() == DecisionKind.HANDOVER) {
            issueHandoverIfReady(action);
        } else if (!stillWanted(action)) {

            lifecycle.cancel(action);
        } else if (target.power().mayWake()) {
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
            if (!stillFits(action)) {
                lifecycle.cancel(action);
            } else if (action.isReservation()) {
                confirmReservation(action);
            } else {
                issue(action);
            }
        }
    }

    /** It waits for the other cluster's room, and must start before that is given up. */
    private void issueHandoverIfReady(Action action) {
        Handover step = requireNonNull(action.handover());
        App app = requireNonNull(action.app());
        if (cluster.nowMs() >= action.deadlineMs()
                || cluster.paused()
                || action.lacksApproval(cluster.settings())
                || !action.source().reporting()
                || !app.portability().allowed()
                || MoveGroup.of(List.of(app)).obstacle().isPresent()) {
            lifecycle.cancel(action);
        } else if (step.getStep() == HandoverStep.RESERVED && hasSlot(action)) {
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

    private boolean stillWanted(Action action) {
        Server target = action.server();
        boolean paused = cluster.paused();
        // Advised moves wait behind ones that no one may ever take, and are part of the advice for as long.
        boolean timeless = action.isMove() && target.spec().adviceOnly();
        if ((cluster.nowMs() >= action.deadlineMs() && !timeless)
                || (target.silent() && !target.silentWhileReceiving())
                || action.lacksApproval(cluster.settings())
                || target.power().mayGoOff()
                || (!target.spec().switchable() && target.power().is(PowerState.ASLEEP))
                || target.backoff().active()
                || target.drained()
                || target.hold().active()
                || (paused
                        && !target.power().is(PowerState.AWAKE)
                        && !target.power().is(PowerState.WAKING))) {
            return false;
        }
        if (!action.isMove()) {
            return true;
        }
        App app = requireNonNull(action.app());
        boolean optional = action.reason() == ReasonCode.CONSOLIDATION || action.reason() == ReasonCode.RELIEF;
        return !paused
                && action.source().reporting()
                && MoveGroup.of(List.of(app))
                        .obstacle(action.reason() == ReasonCode.RELIEF
                                || cluster.maintenance().hasTurn(action.source().id()))
                        .isEmpty()
                && (action.reason() != ReasonCode.MAKE_ROOM || cluster.pending().isAwaited(action))
                && !(optional && !Policy.optimises(cluster.settings()))
                && (action.reason() != ReasonCode.DRAIN || action.source().drained())
                && (action.reason() != ReasonCode.CONSOLIDATION || cluster.inConsolidationHours());
    }

    private boolean hasSlot(Action action) {
        int each = cluster.settings().getMaxMigrationsPerServer();
        return !(action.isMove() || action.kind() == DecisionKind.HANDOVER)
                || (cluster.pending().movesUnderWay() < cluster.settings().getMaxMigrationsPerCluster()
                        && action.source().movesUnderWay() < each
                        && action.server().movesUnderWay() < each);
    }

    /** Loads and rules may have changed while it waited. */
    private boolean stillFits(Action action) {
        double demandMhz = action.server().load().besides(action).load().nowMhz()
                + requireNonNull(action.arriving()).load().nowMhz();
        return demandMhz <= action.decision().getCpuLimitMhz() * (1 + 10 * Boundaries.TOLERANCE)
                && Constraints.violation(cluster, action).isEmpty();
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
