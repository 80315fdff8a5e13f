package io.lowtide.replay.sim;

import io.lowtide.avro.ServerProfile;
import io.lowtide.model.Efficiency;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The account of what really ran, for a trace that names each application's server. */
public final class ActualBaseline {
    private ActualBaseline() {}

    /** Whether the workload names a known server for every application, whenever it runs. */
    public static boolean complete(Scenario scenario) {
        Workload workload = scenario.workload();
        Set<String> known =
                scenario.servers().stream().map(ServerProfile::getServerId).collect(Collectors.toSet());
        return Stream.generate(workload.frames())
                .limit(workload.intervals())
                .allMatch(frame -> IntStream.range(0, workload.apps().size())
                        .allMatch(app -> !frame.runs(app) || known.contains(frame.server(app))));
    }

    /** A server counts as on only while it holds an application, since a trace does not show an idle one. */
    public static EnergyTotals totals(Scenario scenario, ReplayListener listener) {
        Workload workload = scenario.workload();
        SimulatedCluster cluster = new SimulatedCluster(scenario, ReplayListener.NONE);
        Supplier<Workload.Frame> frames = workload.frames();
        for (int interval = 0; interval < workload.intervals(); interval++) {
            Workload.Frame frame = frames.get();
            cluster.load(frame, workload.intervalSeconds());
            cluster.servers.values().forEach(server -> server.on = false);
            for (int app = 0; app < cluster.apps.size(); app++) {
                SimulatedServer server = frame.runs(app) ? cluster.servers.get(frame.server(app)) : null;
                if (server != null) {
                    server.on = true;
                    server.demandMhz += frame.demandMhz(app);
                }
            }
            double before = cluster.totals.joules;
            cluster.meterUntil(1000L * workload.intervalSeconds() * (interval + 1));
            StringBuilder regions = new StringBuilder();
            Efficiency efficiency = new Efficiency();
            for (SimulatedServer server : cluster.servers.values()) {
                regions.append(server.region());
                if (server.on) {
                    efficiency.add(server.hardware, server.hardware.region(server.demandMhz, server.speed));
                }
            }
            listener.interval(new Snapshot(
                    interval,
                    (cluster.totals.joules - before) / workload.intervalSeconds(),
                    0,
                    regions.toString(),
                    List.of(0, 0, 0, 0, 0),
                    0,
                    0,
                    efficiency.ofCluster()));
        }
        return cluster.totals;
    }
}
