package io.lowtide.leader.core;

import io.lowtide.avro.Tick;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.action.Endings;
import io.lowtide.leader.plan.Planner;
import io.lowtide.leader.policy.Headroom;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Forecast;
import io.lowtide.leader.state.Server;
import java.time.Duration;

/** Moves the clock, ends what is overdue, and plans once an interval. */
final class Ticks {
    private static final long FORGET_SILENT_MS = Duration.ofDays(7).toMillis();

    private final Cluster cluster;
    private final Planner planner;
    private final Endings endings;

    Ticks(Cluster cluster, Planner planner, Endings endings) {
        this.cluster = cluster;
        this.planner = planner;
        this.endings = endings;
    }

    /** Returns whether it planned. */
    boolean take(Tick tick, long timeMs) {
        ClusterState state = cluster.edit();
        long elapsedMs = Math.max(0, timeMs - state.getClockMs());
        state.setClockMs(state.getClockMs() + elapsedMs);
        state.setTicks(state.getTicks() + 1);
        if (!state.getRunning()) {
            date(elapsedMs);
            state.setRunning(!cluster.servers().isEmpty());
        }
        cluster.requests().forgetOld(cluster.nowMs());
        endings.expire();
        long intervalMs = cluster.window().intervalMs();
        if (!tick.getPlan()
                || !state.getRunning()
                || !(state.getPlanDue()
                        || state.getPlannedMs() < 0
                        || cluster.nowMs() / intervalMs > state.getPlannedMs() / intervalMs)) {
            planner.sleepEvacuated();
            return false;
        }
        cluster.servers().stream().filter(this::departed).toList().forEach(endings::forget);
        double sinceSeconds = state.getPlannedMs() < 0
                ? 0
                : Math.min(cluster.nowMs() - state.getPlannedMs(), cluster.silenceMs()) / 1000.0;
        Forecast.learnPrior(cluster, sinceSeconds);
        Headroom.learn(cluster, sinceSeconds);
        planner.plan();
        state.setPlans(state.getPlans() + 1);
        state.setPlannedMs(cluster.nowMs());
        state.setPlanDue(false);
        return true;
    }

    private boolean departed(Server server) {
        ServerState state = server.state();
        return server.silent()
                && !state.getDrained()
                && cluster.nowMs() - Math.max(state.getHeardMs(), state.getPowerChangedMs())
                        > Math.max(FORGET_SILENT_MS, 2 * cluster.silenceMs());
    }

    /** What came before the clock ran is taken to have come now. */
    private void date(long byMs) {
        for (Server server : cluster.servers()) {
            ServerState state = server.edit();
            state.setPowerChangedMs(state.getPowerChangedMs() < 0 ? -1 : cluster.nowMs());
            state.setHeardMs(state.getHeardMs() < 0 ? -1 : cluster.nowMs());
            state.setWarnedMs(state.getWarnedMs() < 0 ? -1 : cluster.nowMs());
            for (App app : server.apps()) {
                app.edit().setSeenMs(cluster.nowMs());
                app.demand().shift(byMs);
            }
        }
        for (Action action : cluster.pending().all()) {
            action.state().setDeadlineMs(action.state().getDeadlineMs() + byMs);
            cluster.pending().store(action);
        }
        cluster.requests().shift(byMs);
    }
}
