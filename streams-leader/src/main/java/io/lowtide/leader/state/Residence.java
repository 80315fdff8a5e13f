package io.lowtide.leader.state;

/** An application's stay on its server: when it came, and when it was last seen there. */
public final class Residence {
    private final Cluster cluster;
    private final App app;

    Residence(Cluster cluster, App app) {
        this.cluster = cluster;
        this.app = app;
    }

    /** Notes that it is known to be on its server now. */
    public void markSeen() {
        app.edit().setSeenMs(cluster.nowMs());
    }

    /** The time since it was last known to be on its server. */
    public long unseenMs() {
        return cluster.nowMs() - app.stored.getSeenMs();
    }

    /** Whether its server's last report listed it. */
    public boolean inLastReport() {
        return app.host != null && app.stored.getSeenMs() >= app.host.reports().heardMs();
    }

    /** Records that it has started on a server, or has moved there from the one that it was on. */
    public void arriveOn(Server server) {
        Server left = app.host;
        if (left == null) {
            app.edit().setClassChangedPlan(cluster.clock().plans());
        } else {
            app.edit().setPreviousServerId(left.id());
            startRest();
            app.moveFailures().clear();
            left.memory().noteDeparture(app);
        }
        cluster.apps().place(app, server);
        if (left == null && !app.history().isEmpty()) {
            app.usage().saveHistory();
        }
        markSeen();
        server.reports().requireNewEmptyReport();
    }

    /** Records that it has just been started, and not come from elsewhere or been found running. */
    public void markStarted() {
        app.edit().setStartedMs(Math.max(1, cluster.nowMs()));
    }

    public void markEnded() {
        if (app.stored.getStartedMs() > 0) {
            cluster.lifetimes().recordEnd(ageSeconds());
        }
    }

    /** How long it is expected to run on. Infinite unless it was seen to start, and others to end. */
    public double remainingSeconds() {
        return app.stored.getStartedMs() > 0
                ? cluster.lifetimes().remainingSeconds(ageSeconds())
                : Double.POSITIVE_INFINITY;
    }

    private double ageSeconds() {
        return Math.max(0, cluster.nowMs() - app.stored.getStartedMs()) / 1000.0;
    }

    /** Keeps it where it is for restSeconds. */
    public void startRest() {
        app.edit().setMovedMs(cluster.nowMs());
    }

    public boolean resting() {
        long movedMs = app.stored.getMovedMs();
        return movedMs >= 0
                && cluster.nowMs() - movedMs < 1000L * cluster.settings().getRestSeconds();
    }

    /** Whether it left this server so recently that a late report from there may still list it. */
    public boolean justLeft(Server server) {
        return server.id().equals(app.stored.getPreviousServerId())
                && cluster.nowMs() - app.stored.getMovedMs() < cluster.silenceMs();
    }
}
