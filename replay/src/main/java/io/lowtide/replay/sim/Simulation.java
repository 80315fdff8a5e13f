package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Tick;
import io.lowtide.event.Defaults;
import io.lowtide.model.Efficiency;
import io.lowtide.model.Outlook;
import io.lowtide.platform.GuestReading;
import io.lowtide.sam.ServerManager;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;

/** One closed-loop run. The leader sees a sample only when its interval has ended. */
public final class Simulation {
    /** Outcomes reach the leader on a grid, so that a batch of them costs one round trip. */
    private static final long LONGEST_STEP_MS = 30_000;

    private final Scenario scenario;
    private final Engine engine;
    private final ReplayListener listener;
    private final SimulatedCluster cluster;
    private final SimulatedPlatform platform;
    private final SimulatedExecutor executor;
    private final long intervalMs;
    private final BitSet asking = new BitSet();
    private final BitSet wanted = new BitSet();

    private long nowMs;
    private long requests;
    private int waitingActions;
    private List<Integer> appsByClass = List.of(0, 0, 0, 0, 0);
    private double joulesBefore;

    private Simulation(Scenario scenario, Engine engine, ReplayListener listener) {
        this.scenario = scenario;
        this.engine = engine;
        this.listener = listener;
        cluster = new SimulatedCluster(scenario, listener);
        platform = new SimulatedPlatform(cluster, scenario, listener);
        executor = new SimulatedExecutor(cluster, platform);
        intervalMs = 1000L * scenario.workload().intervalSeconds();
    }

    public static EnergyTotals run(Scenario scenario, Engine engine, ReplayListener listener) {
        return new Simulation(scenario, engine, listener).run();
    }

    private EnergyTotals run() {
        Workload workload = scenario.workload();
        Supplier<Workload.Frame> frames = workload.frames();
        send(new OperatorCommand(CommandKind.CONFIGURE, null, scenario.settings()));
        for (int interval = 0; interval < workload.intervals(); interval++) {
            send(new Tick(false));
            executor.drainOutcomes().forEach(this::send);
            List<SpecificRecord> alerts = interval == 0 ? List.of() : endInterval(interval - 1);
            Workload.Frame frame = frames.get();
            cluster.load(frame, workload.intervalSeconds());
            if (interval == 0) {
                setUp(frame);
            }
            stopDeparted(frame);
            alerts.forEach(this::send);
            admitArrivals(frame);
            tickAndExecute(endsCycle(interval - 1));
            runActionsUntil(nowMs + intervalMs);
        }
        endInterval(workload.intervals() - 1);
        wanted.andNot(cluster.started);
        cluster.totals.neverStarted = wanted.cardinality();
        return cluster.totals;
    }

    /** Servers start asleep, but for those on which the trace's applications start. */
    private void setUp(Workload.Frame frame) {
        for (int app = 0; app < cluster.apps.size(); app++) {
            SimulatedServer server = frame.runs(app) ? cluster.servers.get(frame.server(app)) : null;
            if (server != null) {
                if (!server.on) {
                    cluster.power(server, true, 0);
                }
                cluster.start(
                        new SimulatedGuest(
                                cluster.apps.get(app).id(),
                                app,
                                cluster.apps.get(app).traits(),
                                server),
                        0);
            }
        }
        for (SimulatedServer server : cluster.servers.values()) {
            ServerProfile profile = Defaults.copy(server.profile);
            profile.setAsleep(!server.on);
            send(profile);
            if (server.on) {
                server.manager.cycle(0, samples(server, false), null).report().ifPresent(this::send);
            }
        }
    }

    /** Sends the reports, and returns the alerts, which follow once the leader has heard from every server. */
    private List<SpecificRecord> endInterval(int interval) {
        cluster.meterUntil(nowMs);
        executor.drainEmptied();
        boolean last = interval == scenario.workload().intervals() - 1;
        List<SpecificRecord> alerts = new ArrayList<>();
        StringBuilder regions = new StringBuilder();
        Efficiency efficiency = new Efficiency();
        double demand = 0;
        int local = 0;
        int inCluster = 0;
        for (SimulatedServer server : cluster.servers.values()) {
            regions.append(server.region());
            demand += server.demandMhz;
            if (server.ready()) {
                efficiency.add(server.hardware, server.hardware.region(server.demandMhz, server.speed));
            }
            if (server.ready() && endsCycle(interval)) {
                ServerManager.Cycle cycle =
                        server.manager.cycle(nowMs, samples(server, true), server.takeOverloadedShare());
                cycle.report().filter(unused -> !last).ifPresent(this::send);
                cycle.alert().ifPresent(alerts::add);
                boolean settledAlone = cycle.outlook() == Outlook.LOCAL || cycle.outlook() == Outlook.WARN_LOW;
                local += settledAlone ? cycle.rises() : 0;
                inCluster += settledAlone ? 0 : cycle.rises();
            }
        }
        listener.interval(new Snapshot(
                interval,
                (cluster.totals.joules - joulesBefore) * 1000 / (double) intervalMs,
                demand,
                regions.toString(),
                appsByClass,
                local,
                inCluster,
                efficiency.ofCluster()));
        joulesBefore = cluster.totals.joules;
        return alerts;
    }

    /** The managers' interval may span several of the workload's. They then see the last of its samples. */
    private boolean endsCycle(int interval) {
        return (interval + 1L)
                        * scenario.workload().intervalSeconds()
                        % scenario.settings().getIntervalSeconds()
                == 0;
    }

    private List<AppLoad> samples(SimulatedServer server, boolean measured) {
        List<AppLoad> samples = new ArrayList<>(server.guests.size());
        for (GuestReading guest : platform.read(server).apps()) {
            samples.add(new AppLoad(
                    guest.id(),
                    measured ? guest.usedCores() : null,
                    guest.cores(),
                    guest.memoryMib(),
                    requireNonNull(cluster.guest(guest.id())).traits));
        }
        return samples;
    }

    private void stopDeparted(Workload.Frame frame) {
        List<String> stopped = new ArrayList<>();
        for (int app = 0; app < cluster.apps.size(); app++) {
            if (!frame.runs(app) && (asking.get(app) || !cluster.family(app).isEmpty())) {
                cluster.family(app).forEach(guest -> cluster.stop(guest, nowMs));
                asking.clear(app);
                stopped.add(cluster.apps.get(app).id());
            }
        }
        if (!stopped.isEmpty()) {
            platform.abortJobsOfStoppedGuests();
            executor.drainOutcomes().forEach(this::send);
            stopped.forEach(appId -> send(new ApplicationStopped(appId)));
        }
    }

    /** One that was turned away asks again in each interval, and its demand counts as not served meanwhile. */
    private void admitArrivals(Workload.Frame frame) {
        for (int app = 0; app < cluster.apps.size(); app++) {
            if (frame.runs(app) && !asking.get(app) && cluster.family(app).isEmpty()) {
                Workload.AppSpec spec = cluster.apps.get(app);
                asking.set(app);
                wanted.set(app);
                requests++;
                send(new AdmissionRequest("r" + requests, spec.id(), spec.sizeMhz(), spec.memoryMib(), spec.traits()));
            }
        }
    }

    /** Runs the actions up to the end of the interval. */
    private void runActionsUntil(long endMs) {
        long stepMs = Math.min(LONGEST_STEP_MS, intervalMs / 5);
        while (true) {
            long dueMs = executor.hasOutcomes() ? nowMs : Math.min(endMs, platform.nextEndMs());
            long nextMs = Math.min(endMs, nowMs + (dueMs - nowMs + stepMs - 1) / stepMs * stepMs);
            platform.advanceTo(nextMs);
            boolean later = nextMs > nowMs;
            nowMs = nextMs;
            if (nowMs == endMs) {
                return;
            }
            if (later) {
                send(new Tick(false));
            }
            List<ActionOutcome> outcomes = executor.drainOutcomes();
            outcomes.forEach(this::send);
            List<SimulatedServer> emptied = executor.drainEmptied();
            emptied.forEach(server -> send(server.manager.report()));
            // With nothing waiting on these outcomes, the leader's answer can be collected later.
            if (waitingActions > 0 || !emptied.isEmpty()) {
                tickAndExecute(false);
            }
        }
    }

    private void tickAndExecute(boolean plan) {
        send(new Tick(plan));
        Engine.Answer answer = engine.await();
        int begun = platform.jobsUnderWay();
        for (Decision decision : answer.decisions()) {
            listener.decision(decision);
            cluster.totals.count(decision);
            if (decision.getKind() == DecisionKind.ADMIT || decision.getKind() == DecisionKind.REJECT) {
                asking.clear(platform.indexOf(decision.getAppId()));
            }
            if (decision.getKind() != DecisionKind.REJECT && decision.getKind() != DecisionKind.ESCALATE) {
                executor.begin(decision);
                begun++;
            }
        }
        waitingActions = answer.status().getPendingActions() - begun;
        appsByClass = answer.status().getAppsByClass();
    }

    private void send(SpecificRecord body) {
        engine.send(new ClusterEvent(Engine.CLUSTER_ID, scenario.workload().startMs() + nowMs, body));
    }
}
