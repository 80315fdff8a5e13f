package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.state.ServerState;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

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

    /** The CPU that it last used for itself. */
    public double hostCpuMhz() {
        return stored.getHostCpuMhz();
    }

    /** Whether its last report showed all of its CPU in use, so that its applications may want more than they got. */
    public boolean saturated() {
        return stored.getSaturationFactor() > 0;
    }

    /** From its applications' measured demand to what they are taken to want. */
    double demandFactor() {
        return Math.max(1, stored.getSaturationFactor());
    }

    /** The applications that are defined on it and do not run. */
    public List<AppLoad> stoppedApps() {
        return requireNonNullElse(stored.getStoppedApps(), List.of());
    }

    public boolean listsAsStopped(String appId) {
        return stored.getStoppedApps() != null
                && stoppedApps().stream().anyMatch(app -> app.getAppId().equals(appId));
    }

    /** Why its list of applications is not believed, if it is not. */
    public Optional<String> listingDoubt() {
        return Optional.ofNullable(stored.getListingDoubt());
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
        // If older times keep rising while no newer report comes for a whole period, the server's clock was set back.
        boolean clockSetBack = hasSkippedReport()
                && senderMs > stored.getLateReportClockMs()
                && cluster.nowMs() - heardMs() > cluster.reportPeriodMs();
        stored.setLateReportClockMs(senderMs);
        server.markChanged();
        return clockSetBack;
    }

    /** Records the list of a report whose applications have been reconciled with those known. */
    public void recordListing(LoadReport report, boolean unaccountedApps, @Nullable String listingDoubt) {
        stored.setLateReportClockMs(-1);
        stored.setStoppedApps(report.getStoppedApps());
        stored.setListingDoubt(listingDoubt);
        stored.setInDoubt(unaccountedApps || listingDoubt != null);
        stored.setReportedEmpty(report.getApps().isEmpty()
                && report.getIncomingAppIds().isEmpty()
                && server.vacant()
                && listingDoubt == null);
        server.markChanged();
    }

    /** Records the load of the server as a whole, from a report that is stored whole. */
    public void recordUse(long senderMs, CpuUse use) {
        applyUse(cluster.nowMs(), senderMs, use);
        server.markChanged();
    }

    void applyUse(long timeMs, long senderMs, CpuUse use) {
        if (use.saturationFactor() != stored.getSaturationFactor()) {
            server.apps.forEach(App::invalidateLoad);
            server.load().invalidateAll();
        }
        stored.setHeardMs(timeMs);
        stored.setReportClockMs(senderMs);
        stored.setOverloadedShare(use.overloadedShare());
        stored.setHostCpuMhz(use.hostCpuMhz());
        stored.setSaturationFactor(use.saturationFactor());
        for (App app : server.apps) {
            if (app.demand().measured() && app.demand().latestMs() == timeMs) {
                app.recordHistory(timeMs);
            }
        }
        server.load().invalidatePlans();
    }

    /** Notes a report that is not taken, because the server is thought to be asleep. */
    public void recordReportWhileAsleep() {
        stored.setHeardMs(cluster.nowMs());
        server.markChanged();
    }

    public void clearListingDoubt() {
        stored.setListingDoubt(null);
        server.markChanged();
    }

    /** A server that has just woken counts as heard, so that it is not silent before its first report. */
    public void recordWake() {
        recordUse(stored.getReportClockMs(), CpuUse.IDLE);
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
