package io.lowtide.cli.bench;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.Round;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.leader.topology.StateCodec;
import io.lowtide.model.DemandHistory;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.IntervalSummary;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.synthetic.SyntheticDays;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Planning time and heap for large clusters, in closed loop from a start with every server on and lightly loaded. */
public final class ScaleBench {
    private static final int LARGE = 10_000;
    private static final int SMALL = 1000;
    private static final int PLANS = 8;
    private static final int DOMAINS = 100;
    private static final double MIB = 1 << 20;

    private ScaleBench() {}

    public static void planning(Map<String, Double> figures) {
        run(LARGE / 4, PLANS, ReplayListener.NONE);
        double small =
                BenchTopics.median(Stream.generate(() -> Collections.max(run(SMALL, PLANS, ReplayListener.NONE).planMs))
                        .limit(5)
                        .toList());
        double large =
                BenchTopics.median(Stream.generate(() -> Collections.max(run(LARGE, PLANS, ReplayListener.NONE).planMs))
                        .limit(3)
                        .toList());
        figures.put("planning_ms_1000", small);
        figures.put("planning_ms_10000", large);
        figures.put("planning_growth", large / small);
    }

    /** The slowest plan, and the heap that is left in use, with domains, one spare server and a week of history for every application. */
    public static void history(Map<String, Double> figures) {
        TimedEngine engine = run(LARGE, DemandHistory.SLOTS, PLANS, ReplayListener.NONE);
        figures.put("planning_ms_10000_with_history", Collections.max(engine.planMs));
        try {
            figures.put("heap_mib_with_history", usedHeapMib());
        } finally {
            Reference.reachabilityFence(engine);
        }
    }

    static double usedHeapMib() {
        System.gc();
        return (double) (Runtime.getRuntime().totalMemory()
                        - Runtime.getRuntime().freeMemory())
                / MIB;
    }

    /** The heap holds the simulated cluster too, so the leader's share is smaller. */
    public static void heap(int hours, DoubleConsumer progress, Map<String, Double> figures) {
        int intervals = hours * 12;
        List<Double> usedMib = new ArrayList<>();
        TimedEngine engine = run(LARGE, intervals, new ReplayListener() {
            @Override
            public void interval(IntervalSummary snapshot) {
                progress.accept((snapshot.interval() + 1.0) / intervals);
                if ((snapshot.interval() + 1) % (intervals / 4) == 0) {
                    usedMib.add(usedHeapMib());
                }
            }
        });
        figures.put("heap_mib", Collections.max(usedMib));
        figures.put("heap_last_to_first_quarter", usedMib.get(usedMib.size() - 1) / usedMib.get(0));
        figures.put("heap_hours", (double) hours);
        figures.put("heap_run_slowest_plan_ms", Collections.max(engine.planMs));
        figures.put(
                "state_mib",
                (double) engine.store.values().stream()
                                .mapToLong(bytes -> bytes.length)
                                .sum()
                        / MIB);
    }

    private static TimedEngine run(int servers, int intervals, ReplayListener listener) {
        return run(servers, 0, intervals, listener);
    }

    private static TimedEngine run(int servers, int pastSlots, int intervals, ReplayListener listener) {
        List<ServerProfile> profiles = IntStream.range(0, servers)
                .mapToObj(server -> Profiles.generic("server-" + server, 60_000, 262_144.0))
                .toList();
        if (pastSlots > 0) {
            IntStream.range(0, servers).forEach(server -> profiles.get(server).setDomain("rack-" + server % DOMAINS));
        }
        TimedEngine engine = new TimedEngine();
        int apps = servers * BenchTopics.APPS_PER_SERVER;
        if (pastSlots > 0) {
            reportPast(engine, profiles, new SyntheticDays(apps, pastSlots, 1, false).workload());
        }
        Workload workload = evenlyPlaced(
                new SyntheticDays(apps, intervals, 1, false).workload(), profiles, pastSlots * DemandHistory.SLOT_MS);
        Settings settings = Defaults.settings();
        settings.setSpareServers(pastSlots > 0 ? 1 : 0);
        Simulation.run(new Scenario(profiles, workload, settings), engine, listener);
        return engine;
    }

    /** Sends one round of reports for each slot of the history, with no plan, so that nothing moves yet. */
    private static void reportPast(Engine engine, List<ServerProfile> profiles, Workload past) {
        profiles.forEach(profile -> engine.send(new ClusterEvent(Engine.CLUSTER_ID, 0L, profile)));
        Supplier<Workload.Frame> frames = past.frames();
        for (int slot = 0; slot < past.intervals(); slot++) {
            long timeMs = slot * DemandHistory.SLOT_MS;
            Workload.Frame frame = frames.get();
            engine.send(new ClusterEvent(Engine.CLUSTER_ID, timeMs, new Tick(false)));
            for (int server = 0; server < profiles.size(); server++) {
                List<AppLoad> loads = new ArrayList<>();
                for (int app = server * BenchTopics.APPS_PER_SERVER;
                        loads.size() < BenchTopics.APPS_PER_SERVER;
                        app++) {
                    Workload.AppSpec spec = past.apps().get(app);
                    loads.add(new AppLoad(spec.id(), frame.demandMhz(app), spec.sizeMhz(), spec.memoryMib(), null));
                }
                engine.send(new ClusterEvent(
                        Engine.CLUSTER_ID,
                        timeMs,
                        new LoadReport(profiles.get(server).getServerId(), loads, List.of(), null)));
            }
        }
    }

    /** A workload that starts with ten applications on each server. */
    private static Workload evenlyPlaced(Workload days, List<ServerProfile> servers, long startMs) {
        return new Workload(days.apps(), days.intervalSeconds(), days.intervals(), startMs, () -> {
            Supplier<Workload.Frame> frames = days.frames();
            return () -> {
                Workload.Frame frame = frames.get();
                for (int app = 0; app < days.apps().size(); app++) {
                    frame.set(
                            app,
                            frame.demandMhz(app),
                            servers.get(app / BenchTopics.APPS_PER_SERVER).getServerId());
                }
                return frame;
            };
        });
    }

    /** Does all that the topology does for an event but talk to Kafka, and times the ticks that plan. */
    private static final class TimedEngine implements Engine {
        final List<Double> planMs = new ArrayList<>();
        final Map<String, byte[]> store = new HashMap<>();
        private final StateCodec codec = new StateCodec();
        private final DirectEngine engine = new DirectEngine((leader, result) -> {
            leader.save(
                    (key, value) -> store.compute(key, (unused, old) -> value == null ? null : codec.encode(value)));
            if (result.planned()) {
                leader.serverPages();
                leader.classChanges();
                leader.demand();
            }
        });

        @Override
        public void send(ClusterEvent event) {
            long start = System.nanoTime();
            engine.send(event);
            if (event.getBody() instanceof Tick tick && tick.getPlan()) {
                planMs.add((double) (System.nanoTime() - start) / 1e6);
            }
        }

        /** A live leader writes the demand too. */
        @Override
        public boolean hasOtherReaders() {
            return true;
        }

        @Override
        public void collectDemand() {
            engine.collectDemand();
        }

        @Override
        public void runBroker(Round round, long timeMs) {
            engine.runBroker(round, timeMs);
        }

        @Override
        public Answer await(String clusterId) {
            return engine.await(clusterId);
        }

        @Override
        public void close() {}
    }
}
