package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns a plan's arrivals into waiting actions, once the checker has passed it. */
public final class PlanQueue {
    /** An admission waits for long enough to try other servers if a wake never ends. */
    private static final int TRIES_OF_ADMISSION = 3;

    private final Cluster cluster;

    public PlanQueue(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Returns the actions in the plan's order. A plan that the checker refuses is a fault in the search, and throws. */
    public List<Action> add(Plan plan) {
        return add(plan, ApprovalNeed.NEVER, null);
    }

    /** The same for a plan that may need approval. The proposal is the one that gave it, if any. */
    public List<Action> add(Plan plan, ApprovalNeed need, @Nullable String proposalId) {
        check(plan);
        List<Step.Arrive> arrivals = new ArrayList<>();
        List<Action> actions = new ArrayList<>();
        for (Step step : plan.steps()) {
            if (step instanceof Step.Arrive arrive) {
                Action action = actionOf(arrive, plan);
                action.authorize(need, proposalId);
                cluster.pending().reserve(action);
                arrivals.add(arrive);
                actions.add(action);
            }
        }
        // The explanations give each target's load after all of the plan, so they follow once all room is reserved.
        for (int index = 0; index < actions.size(); index++) {
            Step.Arrive step = arrivals.get(index);
            Action action = actions.get(index);
            List<Action> earlier = step.target().after().stream()
                    .map(app -> requireNonNull(app.action()))
                    .toList();
            action.startAfter(earlier);
            cluster.pending().enqueue(action, explain(step, action), deadlineMs(step, earlier));
        }
        return List.copyOf(actions);
    }

    /** Reserves a plan's room without queueing anything. The caller lets the actions go again. */
    public List<Action> hold(Plan plan) {
        check(plan);
        List<Action> held = new ArrayList<>();
        for (Step step : plan.steps()) {
            if (step instanceof Step.Arrive arrive) {
                held.add(actionOf(arrive, plan));
            }
        }
        held.forEach(cluster.pending()::hold);
        return held;
    }

    private void check(Plan plan) {
        PlanChecker.fault(cluster, plan).ifPresent(fault -> {
            throw new IllegalStateException("a plan was refused at " + fault);
        });
    }

    private static Action actionOf(Step.Arrive step, Plan plan) {
        double limitMhz = step.target().cpuLimitMhz();
        if (step instanceof Step.Admit admit) {
            return Action.admit(admit.requestId(), step.app(), step.server(), limitMhz);
        }
        if (step instanceof Step.Reserve reserve) {
            return Action.reserveFor(reserve.request(), step.app(), step.server(), limitMhz);
        }
        String makesRoomFor = step instanceof Step.Move move ? move.makesRoomFor() : null;
        Action action = step instanceof Step.AddReplica replica
                ? Action.scaleOut(replica.original(), step.app(), step.server(), limitMhz, replica.keptShare())
                : Action.migrate(
                        step.app(),
                        step.server(),
                        limitMhz,
                        makesRoomFor == null ? plan.reason() : ReasonCode.MAKE_ROOM);
        action.setCause(
                makesRoomFor == null ? plan.cause() : "it makes room for " + makesRoomFor + ", since " + plan.cause());
        return action;
    }

    private static String explain(Step.Arrive step, Action action) {
        Server target = step.server();
        String demand = Units.mhz(step.app().load().nowMhz());
        String after = target.id() + " will be at "
                + Units.percent(target.load().planned().nowMhz() / target.spec().capacityMhz()) + " of "
                + Units.mhz(target.spec().capacityMhz()) + ".";
        if (action.isMove()) {
            return (step instanceof Step.Move ? "Move " : "Add a replica of ")
                    + requireNonNull(action.app()).id() + " (" + demand + ") from "
                    + action.source().id() + " to " + target.id() + ": "
                    + action.cause().orElseThrow() + "; " + after;
        }
        return step instanceof Step.Admit
                ? "Start " + step.app().id() + " on " + target.id() + ": with " + demand + " set aside for it, " + after
                : "";
    }

    /** When it is given up if it still waits. */
    private long deadlineMs(Step.Arrive step, List<Action> earlier) {
        if (step instanceof Step.Reserve reserve) {
            return reserve.request().getExpiresMs();
        }
        long roomMadeMs = cluster.nowMs();
        for (Action move : earlier) {
            roomMadeMs = Math.max(roomMadeMs, move.deadlineMs())
                    + Math.round(2000
                            * Math.min(
                                    86_400,
                                    requireNonNull(move.app()).mobility().migrationSeconds()));
        }
        Settings settings = cluster.settings();
        long waitMs = 1000L * (settings.getActionTimeoutSeconds() + settings.getMinAsleepSeconds())
                + step.server().spec().profile().getWakeMs()
                + cluster.silenceMs();
        return roomMadeMs + (step instanceof Step.Admit ? TRIES_OF_ADMISSION : 1) * waitMs;
    }
}
