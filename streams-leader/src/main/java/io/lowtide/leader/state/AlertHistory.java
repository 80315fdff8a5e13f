package io.lowtide.leader.state;

import io.lowtide.avro.WarningKind;
import io.lowtide.avro.state.ServerState;
import java.util.List;

/** A server's current run of load warnings and imperative requests, which the paper's policy acts on. */
public final class AlertHistory {
    private final Cluster cluster;
    private final Server server;
    private final ServerState stored;

    AlertHistory(Cluster cluster, Server server, ServerState stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    /** Whether an alert with this time, by the server's own clock, repeats or precedes one that came recently. */
    public boolean isStale(long senderMs) {
        return senderMs <= stored.getWarningClockMs()
                && stored.getWarnedMs() >= 0
                && cluster.nowMs() - stored.getWarnedMs() < cluster.silenceMs();
    }

    /** Returns how many alerts of this kind have now come in a row. */
    public int record(WarningKind kind, long senderMs, double projectedMhz, List<String> offeredAppIds) {
        long sinceMs = senderMs - stored.getWarningClockMs();
        // A server in its optimal region sends nothing, so a gap between alerts ends the run.
        boolean inARow = stored.getWarningKind() == kind
                && sinceMs > 0
                && 2 * sinceMs <= 3 * cluster.window().intervalMs();
        stored.setWarnings(inARow ? Math.min(stored.getWarnings() + 1, 1_000_000) : 1);
        stored.setWarningKind(kind);
        stored.setWarningClockMs(senderMs);
        stored.setWarnedMs(cluster.nowMs());
        stored.setProjectedMhz(projectedMhz);
        stored.setOfferedAppIds(List.copyOf(offeredAppIds));
        server.markChanged();
        return stored.getWarnings();
    }

    /** Whether it has asked for moves that the next plan should try. */
    public boolean awaitsAnswer() {
        return stored.getPleaOpen();
    }

    public boolean awaitsAnswerTo(WarningKind kind) {
        return awaitsAnswer() && stored.getWarningKind() == kind;
    }

    public void setAwaitsAnswer(boolean awaits) {
        stored.setPleaOpen(awaits);
        server.markChanged();
    }

    /** The worst-case demand in its last alert (g). */
    public double projectedMhz() {
        return stored.getProjectedMhz();
    }

    /** The applications that its last alert offered to move. */
    public List<String> offeredAppIds() {
        return stored.getOfferedAppIds();
    }
}
