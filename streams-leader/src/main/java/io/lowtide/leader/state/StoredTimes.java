package io.lowtide.leader.state;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.MoveFailureState;
import io.lowtide.avro.state.ReferralState;
import io.lowtide.avro.state.ServerState;
import java.util.Map;
import java.util.TreeMap;

/** Adjusts the times that a cluster has stored, for when its clock has not run evenly. */
final class StoredTimes {
    private static final long LONG_GAP_MS = 3_600_000;

    private StoredTimes() {}

    /** Events that came before the first tick had no clock to go by, so they are taken to have come now. */
    static void rebaseToNow(Cluster cluster, long elapsedMs) {
        for (Server server : cluster.servers()) {
            ServerState stored = server.stored.edit();
            stored.setPowerChangedMs(stored.getPowerChangedMs() < 0 ? -1 : cluster.nowMs());
            stored.setHeardMs(stored.getHeardMs() < 0 ? -1 : cluster.nowMs());
            stored.setWarnedMs(stored.getWarnedMs() < 0 ? -1 : cluster.nowMs());
            server.hold().shift(elapsedMs);
            for (App app : server.apps) {
                app.residence().markSeen();
                app.demand().shift(elapsedMs);
            }
        }
        cluster.pending()
                .all()
                .forEach(action -> cluster.pending().setDeadline(action, action.deadlineMs() + elapsedMs));
        cluster.requests().shift(elapsedMs);
        cluster.actingAgent().shift(elapsedMs);
    }

    /**
     * No tick came for a while: the leader was down, or its clock jumped ahead. It could hear nothing meanwhile, so that
     * time counts neither as a server's silence nor towards an action's deadline.
     */
    static void skipGap(Cluster cluster, long gapMs) {
        if (gapMs > LONG_GAP_MS) {
            // Repeats of a request may have waited in the log all that time.
            cluster.requests().shift(gapMs);
        }
        shiftWaits(cluster, gapMs);
        if (gapMs >= cluster.silenceMs()) {
            cluster.servers().forEach(server -> server.reports().requireNewEmptyReport());
        }
    }

    /** The clock was set back. Every stored time goes back with it, so that each span keeps its length. */
    static void shiftAll(Cluster cluster, ClusterState state, long byMs) {
        for (Action action : cluster.pending().all()) {
            action.decision().setExpiresMs(shifted(action.decision().getExpiresMs(), byMs));
        }
        shiftWaits(cluster, byMs);
        for (Server server : cluster.servers()) {
            ServerState stored = server.stored.edit();
            stored.setPowerChangedMs(shifted(stored.getPowerChangedMs(), byMs));
            stored.setFrequencyChangedMs(shifted(stored.getFrequencyChangedMs(), byMs));
            stored.setBackoffUntilMs(shifted(stored.getBackoffUntilMs(), byMs));
            Map<String, Long> escalations = new TreeMap<>(stored.getEscalations());
            escalations.replaceAll((subject, timeMs) -> shifted(timeMs, byMs));
            stored.setEscalations(escalations);
            for (App app : server.apps) {
                app.edit().setMovedMs(shifted(app.stored.getMovedMs(), byMs));
                app.edit().setHandoverAfterMs(shifted(app.stored.getHandoverAfterMs(), byMs));
                MoveFailureState failures = app.stored.getMoveFailures();
                if (failures != null) {
                    failures.setRetryAtMs(shifted(failures.getRetryAtMs(), byMs));
                }
            }
        }
        for (ReferralState referral : cluster.membership().referrals()) {
            referral.getHandover().setExpiresMs(shifted(referral.getHandover().getExpiresMs(), byMs));
            cluster.membership().putReferral(referral);
        }
        state.setPlannedMs(shifted(state.getPlannedMs(), byMs));
        state.setInternalErrorMs(shifted(state.getInternalErrorMs(), byMs));
        state.setInternalErrorEscalatedMs(null);
        cluster.overrides().shift(byMs);
        cluster.requests().shift(byMs);
    }

    /** Shifts the times from which the leader waits for a report or an outcome. */
    private static void shiftWaits(Cluster cluster, long byMs) {
        cluster.actingAgent().shift(byMs);
        cluster.maintenance().shift(byMs);
        for (Server server : cluster.servers()) {
            // The last report of a sleeping server stays before its sleep.
            if (byMs < 0 || !server.power().is(PowerState.ASLEEP)) {
                server.stored.edit().setHeardMs(shifted(server.stored.get().getHeardMs(), byMs));
            }
            server.stored.edit().setWarnedMs(shifted(server.stored.get().getWarnedMs(), byMs));
            server.hold().shift(byMs);
            for (App app : server.apps) {
                app.edit().setSeenMs(shifted(app.stored.getSeenMs(), byMs));
                app.demand().shift(byMs);
            }
        }
        cluster.pending().all().forEach(action -> cluster.pending().setDeadline(action, action.deadlineMs() + byMs));
    }

    /** A negative time stands for never, and stays. */
    private static long shifted(long timeMs, long byMs) {
        return timeMs < 0 ? timeMs : Math.max(0, timeMs + byMs);
    }
}
