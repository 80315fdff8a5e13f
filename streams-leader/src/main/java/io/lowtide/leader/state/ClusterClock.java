package io.lowtide.leader.state;

import io.lowtide.avro.state.ClusterState;

/** A cluster's time, which only a tick moves, and the schedule of its plans. */
public final class ClusterClock {
    /** A tick may be this late or early without the clock being taken to have jumped. */
    private static final long MOST_SKEW_MS = 5000;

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

    /** Takes a tick. The clock goes back only once two ticks in a row show that their source was set back. */
    public void tick(long timeMs) {
        long elapsedMs = timeMs - stored.getClockMs();
        Long behindMs = stored.getBehindTickMs();
        boolean behind = elapsedMs < -MOST_SKEW_MS;
        boolean setBack = behind && behindMs != null && timeMs > behindMs;
        stored.setBehindTickMs(behind && !setBack ? timeMs : null);
        stored.setTicks(stored.getTicks() + 1);
        if (elapsedMs > 0 || setBack) {
            stored.setClockMs(timeMs);
        }
        long intervalMs = cluster.window().intervalMs();
        if (setBack) {
            StoredTimes.shiftAll(cluster, stored, elapsedMs);
        } else if (!running()) {
            StoredTimes.rebaseToNow(cluster, Math.max(0, elapsedMs));
            stored.setRatesMs(cluster.nowMs());
        } else if (elapsedMs > intervalMs + Math.min(intervalMs, MOST_SKEW_MS)) {
            StoredTimes.skipGap(cluster, elapsedMs);
        }
        stored.setRunning(!cluster.servers().isEmpty());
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
