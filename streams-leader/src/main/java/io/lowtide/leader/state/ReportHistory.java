package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.state.store.Stored;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a server's load reports say of the server itself: when it was heard, and how far its list can be trusted. */
public final class ReportHistory {
    private final Cluster cluster;
    private final Server server;
    private final Stored<ServerState> stored;

    ReportHistory(Cluster cluster, Server server, Stored<ServerState> stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    /** When it was last heard from, or -1. */
    public long heardMs() {
        return stored.get().getHeardMs();
    }

    public boolean heardRecently() {
        return heardMs() >= 0 && cluster.nowMs() - heardMs() < cluster.silenceMs();
    }

    /** Whether it may hold or await something that the leader has not accounted for. */
    public boolean inDoubt() {
        return stored.get().getInDoubt();
    }

    /** Whether its last report was empty, and nothing was sent its way since. */
    public boolean reportedEmpty() {
        return stored.get().getReportedEmpty();
    }

    /** The share of its last period that it spent overloaded. */
    public double overloadedShare() {
        return stored.get().getOverloadedShare();
    }

    /** The CPU that it last used for itself. */
    public double hostCpuMhz() {
        return stored.get().getHostCpuMhz();
    }

    /** Whether its last report showed all of its CPU in use, so that its applications may want more than they got. */
    public boolean saturated() {
        return stored.get().getSaturationFactor() > 0;
    }

    /** The factor by which its applications are taken to want more CPU than they got, or 0 unless it is saturated. */
    double saturationFactor() {
        return stored.get().getSaturationFactor();
    }

    /** The applications that are defined on it and do not run. */
    public List<AppLoad> stoppedApps() {
        return requireNonNullElse(stored.get().getStoppedApps(), List.of());
    }

    public boolean listsAsStopped(String appId) {
        return stored.get().getStoppedApps() != null
                && stoppedApps().stream().anyMatch(app -> app.getAppId().equals(appId));
    }

    /** Why its list of applications is not believed, if it is not. */
    public Optional<String> listingDoubt() {
        return Optional.ofNullable(stored.get().getListingDoubt());
    }

    /** Whether a report has been passed over as out of order since the last one that was taken. */
    public boolean hasSkippedReport() {
        return stored.get().getLateReportClockMs() >= 0;
    }

    /**
     * Whether a report with this time is to be taken. One that is not is noted. The time is by the server's own
     * clock, which only orders that server's reports and is never compared with another.
     */
    public boolean acceptInOrder(long senderMs) {
        if (senderMs >= stored.get().getReportClockMs()) {
            return senderMs > stored.get().getReportClockMs() || heardMs() == cluster.nowMs();
        }
        // If older times keep rising while no newer report comes for a whole period, the server's clock was set back.
        boolean clockSetBack = hasSkippedReport()
                && senderMs > stored.get().getLateReportClockMs()
                && cluster.nowMs() - heardMs() > cluster.reportPeriodMs();
        stored.edit().setLateReportClockMs(senderMs);
        return clockSetBack;
    }

    /** Records the list of a report whose applications have been reconciled with those known. */
    public void recordListing(LoadReport report, boolean unaccountedApps, @Nullable String listingDoubt) {
        stored.edit().setLateReportClockMs(-1);
        stored.edit().setStoppedApps(report.getStoppedApps());
        stored.edit().setListingDoubt(listingDoubt);
        stored.edit().setUnverified(Boolean.TRUE.equals(report.getUnverified()));
        stored.edit().setInDoubt(unaccountedApps || listingDoubt != null);
        stored.edit()
                .setReportedEmpty(report.getApps().isEmpty()
                        && report.getIncomingAppIds().isEmpty()
                        && server.vacant()
                        && listingDoubt == null);
    }

    /** Whether its last report listed an application that was known on another server. */
    public boolean listedAsForeign(String appId) {
        return stored.get().getForeignAppIds().contains(appId);
    }

    /** Whether its list may lack an application without a sign. */
    public boolean unverified() {
        return stored.get().getUnverified();
    }

    public boolean listedAnyForeign() {
        return !stored.get().getForeignAppIds().isEmpty();
    }

    public void recordForeignApps(List<String> appIds) {
        if (!stored.get().getForeignAppIds().equals(appIds)) {
            stored.edit().setForeignAppIds(appIds);
        }
    }

    /** Records the load of the server as a whole, from a report that is stored whole. */
    public void recordUse(long senderMs, CpuUse use) {
        stored.edit();
        applyUse(cluster.nowMs(), senderMs, use);
    }

    void applyUse(long timeMs, long senderMs, CpuUse use) {
        ServerState state = server.editLogged();
        state.setHeardMs(timeMs);
        state.setReportClockMs(senderMs);
        state.setOverloadedShare(use.overloadedShare());
        state.setHostCpuMhz(use.hostCpuMhz());
        state.setSaturationFactor(use.saturationFactor());
        for (App app : server.apps) {
            if (app.demand().measured() && app.demand().latestMs() == timeMs) {
                app.usage().recordHistory(timeMs);
            }
        }
    }

    /** Takes the free memory in a report that is stored whole, after its applications' samples. */
    public void recordMemory(LoadReport report) {
        server.memory().record(server.memory().ownUseWith(report));
        if (server.apps.isEmpty()
                && server.power().cycles() > 0
                && !server.power().unchangedFor(cluster.silenceMs())) {
            stored.edit().setBootMemoryMib(server.memory().ownMib());
        }
    }

    /** Adds the time since the last plan to that for which it has been saturated, or starts that anew. */
    public void countSaturation(double elapsedSeconds) {
        double seconds = saturated() && heardRecently() ? stored.get().getSaturatedSeconds() + elapsedSeconds : 0;
        if (seconds != stored.get().getSaturatedSeconds()) {
            stored.edit().setSaturatedSeconds(seconds);
        }
    }

    public long saturatedMs() {
        return Math.round(1000 * stored.get().getSaturatedSeconds());
    }

    /** Notes a report that is not taken, because the server is thought to be asleep. */
    public void recordReportWhileAsleep() {
        stored.edit().setHeardMs(cluster.nowMs());
    }

    public void clearListingDoubt() {
        stored.edit().setListingDoubt(null);
    }

    /** A server that has just woken counts as heard, so that it is not silent before its first report. */
    public void recordWake() {
        recordUse(stored.get().getReportClockMs(), CpuUse.IDLE);
        setInDoubt(false);
    }

    /** Makes it silent until its next report. */
    public void forgetLastReport() {
        stored.edit().setHeardMs(-1);
    }

    /** It may not sleep until it has reported itself empty once more. */
    public void requireNewEmptyReport() {
        stored.edit().setReportedEmpty(false);
    }

    public void setInDoubt(boolean inDoubt) {
        stored.edit().setInDoubt(inDoubt);
    }
}
