package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.state.MeterState;
import io.lowtide.event.Defaults;
import io.lowtide.leader.state.store.Keys;
import io.lowtide.leader.state.store.TimeShift;
import io.lowtide.model.CurveLearner;
import io.lowtide.model.PowerCurve;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What has been measured of a server: its watts, its power curve, its sleep watts and its wake time. */
public final class ServerMeter {
    private static final int SLEEP_READINGS = 9;
    private static final int LEAST_SLEEP_READINGS = 3;

    /** A smaller change of the curve is noise, and not worth a change of plans. */
    private static final double LEAST_CHANGE = 0.01;

    private final Cluster cluster;
    private final Server server;

    /** Both are null until something has been measured, as for most servers. */
    private @Nullable MeterState stored;

    private @Nullable CurveLearner learner;

    ServerMeter(Cluster cluster, Server server) {
        this.cluster = cluster;
        this.server = server;
    }

    void restore(MeterState state) {
        stored = state;
        learner = CurveLearner.fromBytes(state.getLearner());
    }

    /** Takes a reading. Some BMCs give 0 when they have none. */
    public void record(double watts) {
        if (watts <= 0 || !cluster.clock().running()) {
            return;
        }
        MeterState state = state();
        CurveLearner curves = requireNonNull(learner);
        boolean believed;
        if (server.power().off()) {
            believed = recordAsleep(state, watts);
        } else if (server.reporting()
                && server.spec().speed().equals(server.spec().hardware().fastest())) {
            believed = curves.plausible(watts);
            double load = server.load().demandMhz() / server.spec().capacityMhz();
            if (curves.observe(cluster.nowMs(), load, watts, cluster.silenceMs())) {
                adopt(
                        state,
                        curves.curve(new PowerCurve(server.reportedProfile().getWatts())));
            }
            believed &= !curves.stuck();
        } else {
            curves.interrupt();
            believed = true;
        }
        state.setLatestWatts(believed ? watts : null);
        state.setLatestMs(cluster.nowMs());
        save(state);
    }

    /** A meter that averages or is stuck still shows the power of the running server for a while. */
    private boolean recordAsleep(MeterState state, double watts) {
        if (watts > server.spec().hardware().curve().idleWatts() / 2
                || !server.power().unchangedFor(CurveLearner.LONGEST_AVERAGE_MS)) {
            return false;
        }
        List<Double> readings = new ArrayList<>(state.getSleepReadings());
        readings.add(watts);
        state.setSleepReadings(
                List.copyOf(readings.subList(Math.max(0, readings.size() - SLEEP_READINGS), readings.size())));
        if (readings.size() >= LEAST_SLEEP_READINGS) {
            Double median = state.getSleepReadings().stream()
                    .sorted()
                    .toList()
                    .get(state.getSleepReadings().size() / 2);
            if (!median.equals(state.getSleepWatts())) {
                state.setSleepWatts(median);
                server.updateSpec();
            }
        }
        return true;
    }

    private void adopt(MeterState state, List<Double> curve) {
        List<Double> known = state.getWatts();
        if (known == null
                || IntStream.range(0, curve.size())
                        .anyMatch(point -> Math.abs(curve.get(point) / known.get(point) - 1) > LEAST_CHANGE)) {
            state.setWatts(curve);
            server.updateSpec();
        }
    }

    /** A slower wake counts in full at once, since planning for too short a one overloads servers. */
    public void recordWake(long tookMs) {
        MeterState state = state();
        Long known = state.getWakeMs();
        state.setWakeMs(known == null ? tookMs : Math.max(tookMs, (known + tookMs) / 2));
        server.updateSpec();
        save(state);
    }

    /** For when the server has been switched on or off, after which earlier readings say nothing. */
    void interrupt() {
        MeterState state = stored;
        if (state != null) {
            requireNonNull(learner).interrupt();
            state.setLatestWatts(null);
            save(state);
        }
    }

    void shift(TimeShift shift) {
        interrupt();
        if (stored != null) {
            save(shift.apply(stored));
        }
    }

    /** Null without a recent reading that is believed. */
    public @Nullable Double watts() {
        return stored == null || Math.abs(cluster.nowMs() - stored.getLatestMs()) >= cluster.silenceMs()
                ? null
                : stored.getLatestWatts();
    }

    public @Nullable List<Double> learnedCurve() {
        return stored == null ? null : stored.getWatts();
    }

    /** The profile with what has been learned in place of what was given. */
    ServerProfile applyTo(ServerProfile reported) {
        MeterState state = stored;
        if (state == null) {
            return reported;
        }
        ServerProfile profile = Defaults.copy(reported);
        profile.setWatts(requireNonNullElse(state.getWatts(), reported.getWatts()));
        profile.setWattsEstimated(reported.getWattsEstimated() && state.getWatts() == null);
        profile.setSleepWatts(requireNonNullElse(state.getSleepWatts(), reported.getSleepWatts()));
        profile.setWakeMs(requireNonNullElse(state.getWakeMs(), reported.getWakeMs()));
        return profile;
    }

    private MeterState state() {
        if (stored == null) {
            stored = Defaults.of(MeterState.class);
            learner = new CurveLearner();
        }
        return stored;
    }

    private void save(MeterState state) {
        state.setLearner(requireNonNull(learner).toBytes());
        cluster.changes().put(Keys.METER + server.id(), state);
    }

    void remove() {
        if (stored != null) {
            cluster.changes().put(Keys.METER + server.id(), null);
        }
    }
}
