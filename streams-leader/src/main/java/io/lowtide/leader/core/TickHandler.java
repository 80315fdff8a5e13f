package io.lowtide.leader.core;

import io.lowtide.avro.Condition;
import io.lowtide.avro.Tick;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.ExceptionBarrier;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.action.Referrals;
import io.lowtide.leader.condition.ConditionReview;
import io.lowtide.leader.goal.Goal;
import io.lowtide.leader.handover.Offers;
import io.lowtide.leader.planner.Planner;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Forecast;
import io.lowtide.leader.state.Server;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Moves the clock, ends what is overdue, plans once an interval, and makes the offers to its federation. */
final class TickHandler {
    private static final long FORGET_SILENT_MS = Duration.ofDays(7).toMillis();

    private final Cluster cluster;
    private final Planner planner;
    private final ActionLifecycle lifecycle;
    private final ServerDoubts doubts;
    private final ConditionReview conditions;
    private final ExceptionBarrier barrier;
    private final Outbox outbox;
    private final Referrals referrals;
    private final RestoredServers restored;

    TickHandler(
            Cluster cluster,
            Planner planner,
            ActionLifecycle lifecycle,
            ServerDoubts doubts,
            ExceptionBarrier barrier,
            Outbox outbox) {
        this.outbox = outbox;
        referrals = new Referrals(cluster, outbox);
        restored = new RestoredServers(cluster);
        this.doubts = doubts;
        conditions = new ConditionReview(cluster, outbox);
        this.barrier = barrier;
        this.cluster = cluster;
        this.planner = planner;
        this.lifecycle = lifecycle;
    }

    /** Returns whether it planned. */
    boolean handle(Tick tick, long timeMs) {
        boolean planned = planIfDue(tick, timeMs);
        if (cluster.membership().offerDue()) {
            cluster.membership().recordOffer();
            barrier.run("making an offer", () -> outbox.sendToFederation(Offers.of(cluster)));
        }
        return planned;
    }

    private boolean planIfDue(Tick tick, long timeMs) {
        cluster.actingAgent().suspendIfOverdue(timeMs);
        cluster.clock().tick(timeMs);
        cluster.requests().forgetOld(cluster.nowMs());
        cluster.pending()
                .all()
                .forEach(action -> barrier.run("ending an action", () -> lifecycle.expireIfOverdue(action)));
        if (cluster.servers().isEmpty()) {
            // No plan is made without servers, but their absence may be what is wrong.
            barrier.run("reviewing conditions", () -> conditions.endUntrue(conditions.openFound()));
        }
        if (!tick.getPlan() || !cluster.clock().planDue()) {
            planner.pursue(Goal.SLEEP_EVACUATED);
            return false;
        }
        barrier.run("reviewing servers", () -> {
            referrals.followUp();
            cluster.overrides().forgetEnded();
            outbox.history().repeatSettingsIfDue();
            restored.review();
            for (Server server : cluster.servers()) {
                doubts.review(server);
                server.power().scheduleFirstWakeTest();
                server.reports().countSaturation(cluster.clock().secondsSincePlan());
            }
            cluster.servers().stream().filter(this::departed).toList().forEach(lifecycle::removeServer);
        });
        barrier.run("learning demand", () -> {
            double elapsedSeconds = cluster.clock().secondsSincePlan();
            Forecast.learnPrior(cluster, elapsedSeconds);
            Policy.of(cluster).adapt(cluster.statistics().recordOverload(elapsedSeconds), elapsedSeconds);
        });
        // What the state shows goes out before the plan's decisions, and a goal may then give it better words.
        List<Condition> found = new ArrayList<>();
        boolean reviewed = barrier.run("reviewing conditions", () -> found.addAll(conditions.openFound()));
        planner.plan(Goal.ALL);
        if (reviewed) {
            barrier.run("ending conditions", () -> conditions.endUntrue(found));
        }
        cluster.servers().stream()
                .filter(server -> server.alerts().awaitsAnswer())
                .forEach(server -> server.alerts().setAwaitsAnswer(false));
        cluster.clock().recordPlan();
        return true;
    }

    private boolean departed(Server server) {

        // A server that lost power is not forgotten. Its agent would introduce it anew as asleep, and it would be woken
        // unchecked.
        return server.silent()
                && !server.power().down()
                && !server.drained()
                && !server.restored()
                && !server.onInBackup()
                && cluster.nowMs()
                                - Math.max(
                                        server.reports().heardMs(),
                                        server.power().switchedMs())
                        > Math.max(FORGET_SILENT_MS, 2 * cluster.silenceMs());
    }
}
