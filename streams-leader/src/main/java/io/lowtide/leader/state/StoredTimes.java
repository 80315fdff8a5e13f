package io.lowtide.leader.state;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.store.TimeShift;
import java.util.Optional;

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
        TimeShift shift = new TimeShift(byMs, cluster.nowMs());
        shift.apply(state);
        for (Server server : cluster.servers()) {
            shift.apply(server.stored.edit());
            server.meter().shift(shift);
            server.apps.forEach(app -> {
                app.edit();
                app.demand().shift(byMs);
            });
        }
        cluster.pending().all().forEach(action -> {
            shift.apply(action.stored);
            cluster.pending().store(action);
        });
        cluster.membership()
                .referrals()
                .forEach(referral -> cluster.membership().putReferral(shift.apply(referral)));
        cluster.proposals().all().forEach(proposal -> cluster.proposals().put(shift.apply(proposal)));
        cluster.conditions().all().forEach(condition -> cluster.conditions().put(shift.apply(condition)));
        Optional.ofNullable(cluster.maintenance().state()).map(shift::apply).ifPresent(cluster.maintenance()::put);
        cluster.activity().shift(shift);
        cluster.overrides().shift(byMs);
        cluster.requests().shift(byMs);
    }

    /** Shifts the times from which the leader waits for a report or an outcome. */
    private static void shiftWaits(Cluster cluster, long byMs) {
        cluster.actingAgent().shift(byMs);
        cluster.maintenance().shift(byMs);
        for (Server server : cluster.servers()) {
            // The last report of a sleeping server stays before its sleep.
            if (!server.power().is(PowerState.ASLEEP)) {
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
