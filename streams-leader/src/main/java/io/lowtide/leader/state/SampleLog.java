package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.state.SampleState;
import io.lowtide.leader.state.store.Keys;
import java.util.ArrayList;
import java.util.List;

/**
 * Takes the reports that bring a server nothing but new samples, which most do. Each is stored as a small entry that
 * is applied on top of the server at a restore, so the whole server need not be written for every report.
 */
public final class SampleLog {
    private final Cluster cluster;
    private final Server server;

    /** The small entries written since the server was last stored whole. */
    int entries;

    /** Never read. Writing it keeps the compiler from dropping the early reads in {@link #loadAppsIntoCpuCache}. */
    double prefetched;

    SampleLog(Cluster cluster, Server server) {
        this.cluster = cluster;
        this.server = server;
    }

    /** Whether a report lists just what the server holds, in order, with nothing new about any but its demand. */
    public boolean matchesApps(List<AppLoad> listed) {
        if (listed.size() != server.apps.size()) {
            return false;
        }
        loadAppsIntoCpuCache();
        for (int index = 0; index < listed.size(); index++) {
            if (!server.apps.get(index).matches(listed.get(index))) {
                return false;
            }
        }
        return true;
    }

    /**
     * Most of a report's time goes into waiting for memory. In these short loops the processor fetches all applications
     * side by side, and not one after the other.
     */
    private void loadAppsIntoCpuCache() {
        double touched = 0;
        for (App app : server.apps) {
            touched += app.sizeMhz() + app.demand().latestMs();
        }
        for (App app : server.apps) {
            touched += app.demand().latestMhz()
                    + app.demand().estimate().samples()
                    + app.history().slot();
        }
        prefetched = touched;
    }

    /** Takes a report that matches its applications, and has a sample of CPU for each. */
    public void append(LoadReport report, long senderMs) {
        List<Float> cpuMhz = new ArrayList<>(report.getApps().size());
        List<Float> usedMib = new ArrayList<>(report.getApps().size());
        double demandMhz = 0;
        boolean anyMemory = false;
        for (int index = 0; index < server.apps.size(); index++) {
            AppLoad load = report.getApps().get(index);
            float sample = requireNonNull(load.getCpuMhz()).floatValue();
            float used = AppUsage.memorySample(load);
            cpuMhz.add(sample);
            usedMib.add(used);
            demandMhz += sample;
            anyMemory |= used > 0;
            server.apps.get(index).usage().learnMemory(used);
        }
        CpuUse use = CpuUse.of(report, server, demandMhz);
        ServerMemory.OwnUse own = server.memory().ownUseWith(report);
        SampleState samples = new SampleState(
                server.stored.get().getVersion(),
                cluster.nowMs(),
                cluster.clock().plans(),
                senderMs,
                use.overloadedShare(),
                cpuMhz,
                use.hostCpuMhz(),
                use.saturationFactor(),
                anyMemory ? usedMib : null,
                own.mib());
        if (own.unattributedMib() != server.stored.get().getUnattributedMemoryMib()) {
            server.memory().record(own);
        }
        if (server.changed || entries >= Keys.SAMPLE_SLOTS) {
            server.stored.edit();
        } else {
            cluster.changes().put(Keys.samples(server.id(), entries), samples);
        }
        apply(samples);
    }

    void apply(SampleState samples) {
        List<Float> usedMib = samples.getMemoryUsedMib();
        for (int index = 0; index < server.apps.size(); index++) {
            AppUsage usage = server.apps.get(index).usage();
            usage.learn(samples.getCpuMhz().get(index), samples.getTimeMs());
            usage.learnMemory(usedMib == null ? 0 : usedMib.get(index));
        }
        server.editLogged().setHostMemoryMib(samples.getHostMemoryMib());

        server.reports()
                .applyUse(
                        samples.getTimeMs(),
                        samples.getReportClockMs(),
                        new CpuUse(
                                samples.getOverloadedShare(), samples.getHostCpuMhz(), samples.getSaturationFactor()));
        entries++;
    }
}
