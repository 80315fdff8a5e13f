package io.lowtide.leader.state;

import io.lowtide.avro.state.ClusterState;

/** A cluster's time, which only a tick moves, and the schedule of its plans. */
public final class ClusterClock {
    private final Cluster cluster;
    private final ClusterState stored;

    ClusterClock(Cluster cluster, ClusterState stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Whether a tick has come since the cluster got its first server. No decision is made before that. */
    public boolean running() {
        return stored.getRunning();
    }

    public long ticks() {
        return stored.getTicks();
    }

    public long plans() {
        return stored.getPlans();
    }

    /** Takes a tick. The clock never goes back. */
    public void tick(long timeMs) {
        long elapsedMs = Math.max(0, timeMs - stored.getClockMs());
        stored.setClockMs(stored.getClockMs() + elapsedMs);
        stored.setTicks(stored.getTicks() + 1);
        if (!running()) {
            StoredTimes.rebaseToNow(cluster, elapsedMs);
            stored.setRunning(!cluster.servers().isEmpty());
        }
        cluster.markChanged();
    }

    /** Whether a new interval has begun since the last plan, or a command has asked for one. */
    public boolean planDue() {
        long intervalMs = cluster.window().intervalMs();
        return running()
                && (stored.getPlanDue()
                        || stored.getPlannedMs() < 0
                        || cluster.nowMs() / intervalMs > stored.getPlannedMs() / intervalMs);
    }

    /** The time since the last plan, up to the silence period, or 0 before the first. */
    public double secondsSincePlan() {
        return stored.getPlannedMs() < 0
                ? 0
                : Math.min(cluster.nowMs() - stored.getPlannedMs(), cluster.silenceMs()) / 1000.0;
    }

    public void requestPlan() {
        stored.setPlanDue(true);
        cluster.markChanged();
    }

    public void recordPlan() {
        stored.setPlans(stored.getPlans() + 1);
        stored.setPlannedMs(cluster.nowMs());
        stored.setPlanDue(false);
        cluster.markChanged();
    }

    void stop() {
        stored.setRunning(false);
        cluster.markChanged();
    }
}
