package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.MemoryLimit;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Units;
import java.util.List;

/** The memory that a server and its applications really use. */
public final class ServerMemory {
    /** A server runs short once less than this share of its margin for growth is left. The gap keeps noise from moving anything. */
    private static final double LEAST_MARGIN_SHARE = 0.5;

    /** The share that must stay free. A server's own use is worked out from its free memory, so a full one would otherwise seem just to fit. */
    private static final double LEAST_FREE_SHARE = 0.03;

    private final Cluster cluster;
    private final Server server;

    ServerMemory(Cluster cluster, Server server) {
        this.cluster = cluster;
        this.server = server;
    }

    /** What it uses besides its applications, such as a file system's cache. */
    public double ownMib() {
        return Math.max(0, server.stored.get().getHostMemoryMib());
    }

    /** By how much its free memory shows the last figures of applications that are no longer measured to be too high. */
    private double overstatedMib() {
        return Math.max(0, -server.stored.get().getHostMemoryMib());
    }

    /** Infinite for a server whose memory is not known. */
    double availableToAppsMib() {
        ServerProfile profile = server.spec().profile();
        Double totalMib = profile.getMemoryMib();
        if (totalMib == null) {
            return Double.POSITIVE_INFINITY;
        }
        double keptMib = ownMib() > 0 ? ownMib() + LEAST_FREE_SHARE * totalMib : 0;
        return Math.max(0, totalMib - Math.max(keptMib, MemoryLimit.reserveMib(profile, cluster.settings())));
    }

    /** What a report shows of its use besides its applications, which must have taken their samples. It is negative if they are overstated. */
    record OwnUse(double mib, double unattributedMib) {}

    OwnUse ownUseWith(LoadReport report) {
        Double freeMib = report.getMemoryFreeMib();
        Double totalMib = server.spec().profile().getMemoryMib();
        if (freeMib == null || totalMib == null) {
            return new OwnUse(0, 0);
        }
        double otherMib = totalMib - freeMib - usedMib(server.apps);
        if (otherMib < 0) {
            return new OwnUse(0 - Math.min(-otherMib, outdatedMib(report)), 0);
        }
        if (freeMib < LEAST_FREE_SHARE * totalMib) {
            return new OwnUse(otherMib, 0);
        }
        // Memory that is being copied here for a move looks like a rise in the server's own use, and is not counted as
        // one.
        double copiedMib = 0;
        for (Action action : server.incoming) {
            copiedMib +=
                    action.issued() ? requireNonNull(action.arriving()).usage().memoryUsedMib() : 0;
        }
        double ownMib = Math.max(Math.min(otherMib, ownMib()), otherMib - copiedMib);
        return new OwnUse(ownMib, otherMib - ownMib);
    }

    /** The memory that is put down to applications by an earlier report, because this one has no figure for them. */
    private double outdatedMib(LoadReport report) {
        double sum = 0;
        for (AppLoad listed : report.getApps()) {
            App app = listed.getMemoryUsedMib() == null ? cluster.apps().get(listed.getAppId()) : null;
            sum += app != null && app.host == server && app.usage().memoryMeasured()
                    ? app.usage().memoryUsedMib()
                    : 0;
        }
        return sum;
    }

    void record(OwnUse use) {
        server.stored.edit().setHostMemoryMib(use.mib());
        server.stored.edit().setUnattributedMemoryMib(use.unattributedMib());
    }

    /** Whether an arrival fits even if the memory that was put down to moves under way is really the server's own use. */
    public boolean surelyFits(Action arrival) {
        double unattributedMib = server.stored.get().getUnattributedMemoryMib();
        return unattributedMib == 0
                || server.load().besides(arrival).free().get(Resource.USED_MEMORY) - unattributedMib
                        >= requireNonNull(arrival.arriving()).usage().memoryWithMarginMib();
    }

    /** Whether next to nothing is free now, whatever is planned. */
    public boolean exhausted() {
        Double totalMib = server.spec().profile().getMemoryMib();
        return totalMib != null
                && server.load().occupancy().free().get(Resource.USED_MEMORY) < 0
                && measured()
                && usedMib() >= (1 - LEAST_FREE_SHARE) * totalMib;
    }

    /** A clause with its figures. */
    public String describeShortage() {
        return server.id() + " is running short of memory, with " + Units.mib(usedMib()) + " of "
                + Units.mib(requireNonNull(server.spec().profile().getMemoryMib())) + " in use";
    }

    /** A server with nothing free may be swapping, so what an application leaves is taken as used until the next report. */
    void noteDeparture(App app) {
        if (ownMib() > 0 && exhausted()) {
            server.stored.edit().setHostMemoryMib(ownMib() + app.usage().memoryUsedMib());
        }
    }

    /** Whether its own use or any application's is measured. */
    public boolean measured() {
        return ownMib() > 0 || server.load().summary().anyMemoryMeasured();
    }

    /** With its own use. */
    public double usedMib() {
        return Math.max(0, ownMib() + usedMib(server.apps) - overstatedMib());
    }

    private static double usedMib(List<App> apps) {
        double sum = 0;
        for (App app : apps) {
            sum += app.usage().memoryUsedMib();
        }
        return sum;
    }

    /** Whether it will still be running short once the pending actions are done. */
    public boolean runningShort() {
        Occupancy planned = server.load().plannedOccupancy();
        double missingMib = -planned.free().get(Resource.USED_MEMORY);
        if (missingMib - overstatedMib() <= Boundaries.TOLERANCE
                || planned.vacant()
                || server.apps().isEmpty()
                || !measured()) {
            return false;
        }
        double totalMib = requireNonNull(server.spec().profile().getMemoryMib());
        double keptFreeMib = ownMib() > 0 ? LEAST_FREE_SHARE * totalMib : 0;
        double marginMib = availableToAppsMib() + missingMib - usedMib(planned.apps()) + keptFreeMib;
        return missingMib - overstatedMib() > (1 - LEAST_MARGIN_SHARE) * marginMib;
    }
}
