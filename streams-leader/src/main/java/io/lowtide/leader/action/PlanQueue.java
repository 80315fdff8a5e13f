package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.List;

/** Turns the arrivals of a plan that the checker has passed into waiting actions. */
record PlanQueue(Cluster cluster) {
    /** An admission waits for long enough to try other servers if a wake never ends. */
    private static final int TRIES_OF_ADMISSION = 3;

    /** Returns the actions in the plan's order. */
    List<Action> add(Plan plan, ApprovalNeed need) {
        List<Step.Arrive> arrivals = plan.steps(Step.Arrive.class);
        List<Action> actions =
                arrivals.stream().map(step -> actionOf(step, plan)).toList();
        for (Action action : actions) {
            action.authorize(need, plan.proposalId());
            cluster.pending().reserve(action);
        }
        // The explanations give each target's load after all of the plan, so they follow once all room is reserved.
        for (int index = 0; index < actions.size(); index++) {
            Step.Arrive step = arrivals.get(index);
            Action action = actions.get(index);
            List<Action> earlier = step.target().afterAppIds().stream()
                    .map(id -> requireNonNull(app(id).action()))
                    .toList();
            action.startAfter(earlier);
            cluster.pending().enqueue(action, explain(step, action), deadlineMs(step, earlier));
        }
        return actions;
    }

    private App app(String id) {
        return requireNonNull(cluster.apps().get(id));
    }

    private Action actionOf(Step.Arrive step, Plan plan) {
        double limitMhz = step.target().cpuLimitMhz();
        if (step instanceof Step.Admit admit) {
            return Action.admit(admit.requestId(), step.app(cluster), step.server(cluster), limitMhz);
        }
        if (step instanceof Step.Restart) {
            // From here on the action stands for the application, as for any that has yet to start.
            App down = step.app(cluster);
            Action restart = Action.restart(
                    Recovery.requestId(cluster),
                    down.restarted(),
                    requireNonNull(down.host()),
                    step.server(cluster),
                    limitMhz);
            cluster.apps().remove(down);
            return restart;
        }
        if (step instanceof Step.Reserve reserve) {
            return Action.reserveFor(reserve.request(), step.app(cluster), step.server(cluster), limitMhz);
        }
        String makesRoomFor = step instanceof Step.Move move ? move.makesRoomFor() : null;
        Action action = step instanceof Step.AddReplica replica
                ? Action.scaleOut(
                        app(replica.originalId()),
                        step.app(cluster),
                        step.server(cluster),
                        limitMhz,
                        replica.keptShare())
                : Action.migrate(
                        step.app(cluster),
                        step.server(cluster),
                        limitMhz,
                        makesRoomFor == null ? plan.reason() : ReasonCode.MAKE_ROOM);
        action.setCause(
                makesRoomFor == null ? plan.cause() : "it makes room for " + makesRoomFor + ", since " + plan.cause());
        return action;
    }

    private String explain(Step.Arrive step, Action action) {
        Server target = step.server(cluster);
        String demand = Units.mhz(step.app(cluster).load().nowMhz());
        String after = target.id() + " will be at "
                + Units.percent(target.load().planned().nowMhz() / target.spec().capacityMhz()) + " of "
                + Units.mhz(target.spec().capacityMhz()) + ".";
        if (action.isMove()) {
            return (step instanceof Step.Move ? "Move " : "Add a replica of ")
                    + requireNonNull(action.app()).id() + " (" + demand + ") from "
                    + action.source().id() + " to " + target.id() + ": "
                    + action.cause().orElseThrow() + "; " + after;
        }
        if (step instanceof Step.Restart restart) {
            return "Restart " + restart.appId() + " (" + demand + ") on " + target.id() + ": "
                    + action.cause().orElseThrow() + "; " + after;
        }
        return step instanceof Step.Admit
                ? "Start " + step.app(cluster).id() + " on " + target.id() + ": with " + demand + " set aside for it, "
                        + after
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
                + step.server(cluster).spec().profile().getWakeMs()
                + cluster.silenceMs();
        return roomMadeMs
                + (step instanceof Step.Admit || step instanceof Step.Restart ? TRIES_OF_ADMISSION : 1) * waitMs;
    }
}
