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
public final class Recorded {
    private Recorded() {}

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
    public static Account account(Scenario scenario, Observer observer) {
        Workload workload = scenario.workload();
        Floor floor = new Floor(scenario, Observer.NONE);
        Supplier<Workload.Frame> frames = workload.frames();
        for (int interval = 0; interval < workload.intervals(); interval++) {
            Workload.Frame frame = frames.get();
            floor.load(frame, workload.intervalSeconds());
            floor.machines.values().forEach(machine -> machine.on = false);
            for (int app = 0; app < floor.apps.size(); app++) {
                Machine machine = frame.runs(app) ? floor.machines.get(frame.server(app)) : null;
                if (machine != null) {
                    machine.on = true;
                    machine.demandMhz += frame.demandMhz(app);
                }
            }
            double before = floor.account.joules;
            floor.settle(1000L * workload.intervalSeconds() * (interval + 1));
            StringBuilder regions = new StringBuilder();
            Efficiency efficiency = new Efficiency();
            for (Machine machine : floor.machines.values()) {
                regions.append(machine.region());
                if (machine.on) {
                    efficiency.add(machine.hardware, machine.hardware.region(machine.demandMhz, machine.speed));
                }
            }
            observer.interval(new Snapshot(
                    interval,
                    (floor.account.joules - before) / workload.intervalSeconds(),
                    0,
                    regions.toString(),
                    List.of(0, 0, 0, 0, 0),
                    0,
                    0,
                    efficiency.ofCluster()));
        }
        return floor.account;
    }
}
