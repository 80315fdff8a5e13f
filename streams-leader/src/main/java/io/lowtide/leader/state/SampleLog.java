package io.lowtide.leader.state;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.state.SampleState;
import io.lowtide.avro.state.ServerState;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes the reports that bring a server nothing but new samples, which most do. Each is stored as a small entry that
 * is applied on top of the server at a restore, so the whole server need not be written for every report.
 */
public final class SampleLog {
    private final Cluster cluster;
    private final Server server;
    private final ServerState stored;
    private @Nullable AppFingerprint fingerprint;

    /** The small entries written since the server was last stored whole. */
    int entries;

    SampleLog(Cluster cluster, Server server, ServerState stored) {
        this.cluster = cluster;
        this.server = server;
        this.stored = stored;
    }

    /** Whether a report lists just what the server holds, in order, with nothing new about any but its demand. */
    public boolean matchesApps(List<AppLoad> listed) {
        if (fingerprint == null) {
            fingerprint = new AppFingerprint(server.apps);
        }
        return fingerprint.matches(listed);
    }

    /** Takes a sample for each application, in their order. */
    public void append(long senderMs, double overloadedShare, List<Float> cpuMhz) {
        SampleState samples = new SampleState(
                stored.getVersion(), cluster.nowMs(), cluster.clock().plans(), senderMs, overloadedShare, cpuMhz);
        if (server.changed || entries >= Storage.SAMPLE_SLOTS) {
            server.markChanged();
        } else {
            cluster.changes().put(Storage.samples(server.id(), entries), samples);
        }
        apply(samples);
    }

    void apply(SampleState samples) {
        for (int index = 0; index < server.apps.size(); index++) {
            server.apps.get(index).applySample(samples.getCpuMhz().get(index), samples.getTimeMs(), samples.getPlans());
        }
        stored.setHeardMs(samples.getTimeMs());
        stored.setReportClockMs(samples.getReportClockMs());
        stored.setOverloadedShare(samples.getOverloadedShare());
        entries++;
        server.load().invalidateAll();
        // Counting now, while the applications are in the processor's cache, spares each tick a visit to all of them.
        server.load().classCounts();
    }

    void invalidateFingerprint() {
        fingerprint = null;
    }
}
