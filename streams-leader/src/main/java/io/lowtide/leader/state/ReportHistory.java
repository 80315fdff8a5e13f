package io.lowtide.leader.state;

import io.lowtide.avro.state.ServerState;

/** What a server's load reports say of the server itself: when it was heard, and how far its list can be trusted. */
public final class ReportHistory {
    private final Cluster cluster;
    private final Server server;
    private final ServerState stored;

    ReportHistory(Cluster cluster, Server server, ServerState stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    /** When it was last heard from, or -1. */
    public long heardMs() {
        return stored.getHeardMs();
    }

    public boolean heardRecently() {
        return heardMs() >= 0 && cluster.nowMs() - heardMs() < cluster.silenceMs();
    }

    /** Whether it may hold or await something that the leader has not accounted for. */
    public boolean inDoubt() {
        return stored.getInDoubt();
    }

    /** Whether its last report was empty, and nothing was sent its way since. */
    public boolean reportedEmpty() {
        return stored.getReportedEmpty();
    }

    /** The share of its last period that it spent overloaded. */
    public double overloadedShare() {
        return stored.getOverloadedShare();
    }

    /** Whether a report has been passed over as out of order since the last one that was taken. */
    public boolean hasSkippedReport() {
        return stored.getLateReportClockMs() >= 0;
    }

    /**
     * Whether a report with this time is to be taken. One that is not is noted. The time is by the server's own
     * clock, which only orders that server's reports and is never compared with another.
     */
    public boolean acceptInOrder(long senderMs) {
        if (senderMs >= stored.getReportClockMs()) {
            return senderMs > stored.getReportClockMs() || heardMs() == cluster.nowMs();
        }
        // If older times keep rising while no newer report comes, the server's clock was set back.
        boolean clockSetBack = hasSkippedReport() && senderMs > stored.getLateReportClockMs() && !heardRecently();
        stored.setLateReportClockMs(senderMs);
        server.markChanged();
        return clockSetBack;
    }

    /** Records a report whose applications have been reconciled with those known. */
    public void recordReport(long senderMs, double overloadedShare, boolean inDoubt, boolean empty) {
        stored.setHeardMs(cluster.nowMs());
        stored.setReportClockMs(senderMs);
        stored.setLateReportClockMs(-1);
        stored.setOverloadedShare(overloadedShare);
        stored.setInDoubt(inDoubt);
        stored.setReportedEmpty(empty);
        server.markChanged();
    }

    /** A server that has just woken counts as heard, so that it is not silent before its first report. */
    public void recordWake() {
        stored.setHeardMs(cluster.nowMs());
        stored.setOverloadedShare(0);
        setInDoubt(false);
    }

    /** Makes it silent until its next report. */
    public void forgetLastReport() {
        stored.setHeardMs(-1);
        server.markChanged();
    }

    /** It may not sleep until it has reported itself empty once more. */
    public void requireNewEmptyReport() {
        stored.setReportedEmpty(false);
        server.markChanged();
    }

    public void setInDoubt(boolean inDoubt) {
        stored.setInDoubt(inDoubt);
        server.markChanged();
    }
}
