package io.lowtide.replay.sim;

import io.lowtide.avro.ServerProfile;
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

    /** A trace does not show idle servers, so a server counts as on while it holds an application or the inventory says so. */
    public static EnergyTotals totals(Scenario scenario, ReplayListener listener) {
        Workload workload = scenario.workload();
        SimulatedCluster cluster = new SimulatedCluster(scenario, ReplayListener.NONE);
        Supplier<Workload.Frame> frames = workload.frames();
        for (int interval = 0; interval < workload.intervals(); interval++) {
            Workload.Frame frame = frames.get();
            cluster.load(frame, workload.intervalSeconds());
            cluster.servers.values().forEach(server -> server.on = server.reallyOn());
            for (int app = 0; app < cluster.apps.size(); app++) {
                SimulatedServer server = frame.runs(app) ? cluster.servers.get(frame.server(app)) : null;
                if (server != null) {
                    server.on = true;
                    server.demandMhz += frame.demandMhz(app);
                }
            }

            listener.metered(cluster.closeBills(interval));
            listener.interval(cluster.closeInterval(interval, List.of(0, 0, 0, 0, 0), 0, 0));
        }
        return cluster.totals;
    }
}
