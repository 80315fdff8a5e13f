package io.lowtide.leader.state;

import io.lowtide.avro.state.ClusterState;
import io.lowtide.leader.state.store.Stored;

/** A cluster's time, which only a tick moves, and the schedule of its plans. */
public final class ClusterClock {
    /** A tick may be this late or early without the clock being taken to have jumped. */
    private static final long MOST_SKEW_MS = 5000;

    private final Cluster cluster;
    private final Stored<ClusterState> stored;

    ClusterClock(Cluster cluster, Stored<ClusterState> stored) {
        this.cluster = cluster;
        this.stored = stored;
    }

    /** Whether a tick has come since the cluster got its first server. No decision is made before that. */
    public boolean running() {
        return stored.get().getRunning();
    }

    public long ticks() {
        return stored.get().getTicks();
    }

    public long plans() {
        return stored.get().getPlans();
    }

    /** Takes a tick. The clock goes back only once two ticks in a row show that their source was set back. */
    public void tick(long timeMs) {
        long elapsedMs = timeMs - stored.get().getClockMs();
        Long behindMs = stored.get().getBehindTickMs();
        boolean behind = elapsedMs < -MOST_SKEW_MS;
        boolean setBack = behind && behindMs != null && timeMs > behindMs;
        stored.edit().setBehindTickMs(behind && !setBack ? timeMs : null);
        countTick();
        if (elapsedMs > 0 || setBack) {
            stored.edit().setClockMs(timeMs);
        }
        long intervalMs = cluster.window().intervalMs();
        if (setBack) {
            StoredTimes.shiftAll(cluster, stored.edit(), elapsedMs);
        } else if (!running()) {
            StoredTimes.rebaseToNow(cluster, Math.max(0, elapsedMs));
            stored.edit().setRatesMs(cluster.nowMs());
        } else if (elapsedMs > intervalMs + Math.min(intervalMs, MOST_SKEW_MS)) {
            StoredTimes.skipGap(cluster, elapsedMs);
        }
        stored.edit().setRunning(!cluster.servers().isEmpty());
    }

    /** A replay waits for the status with its count of ticks, so one that does not move the clock counts too. */
    public void countTick() {
        stored.edit().setTicks(ticks() + 1);
    }

    /** Whether a new interval has begun since the last plan, or a command has asked for one. */
    public boolean planDue() {
        long intervalMs = cluster.window().intervalMs();
        return running()
                && (stored.get().getPlanDue()
                        || stored.get().getPlannedMs() < 0
                        || cluster.nowMs() / intervalMs > stored.get().getPlannedMs() / intervalMs);
    }

    /** The time since the last plan, up to the silence period, or 0 before the first. */
    public double secondsSincePlan() {
        return stored.get().getPlannedMs() < 0
                ? 0
                : Math.min(cluster.nowMs() - stored.get().getPlannedMs(), cluster.silenceMs()) / 1000.0;
    }

    public void requestPlan() {
        stored.edit().setPlanDue(true);
    }

    public void recordPlan() {
        stored.edit().setPlans(stored.get().getPlans() + 1);
        stored.edit().setPlannedMs(cluster.nowMs());
        stored.edit().setPlanDue(false);
    }

    void stop() {
        stored.edit().setRunning(false);
    }
}
