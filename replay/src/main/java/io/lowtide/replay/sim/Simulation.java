package io.lowtide.replay.sim;

import io.lowtide.agent.AgentCore;
import io.lowtide.agent.AgentOptions;
import io.lowtide.agent.Journal;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.config.Inventory;
import io.lowtide.model.Efficiency;
import io.lowtide.platform.Platform;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.helpers.NOPLogger;

/** One closed-loop run of the real agent and leader on the simulated platform. The leader sees a sample only when its interval has ended. */
public final class Simulation {
    /** Outcomes reach the leader on a grid, so that a batch of them costs one round trip. */
    private static final long LONGEST_STEP_MS = 30_000;

    /** Nothing is lost here, and nothing times out. */
    private static final Duration NEVER = Duration.ofDays(36_500);

    private final Scenario scenario;
    private final Engine engine;
    private final ReplayListener listener;
    private final SimulatedCluster cluster;
    private final SimulatedPlatform platform;
    private final AgentCore agent;
    private final List<SpecificRecord> agentEvents = new ArrayList<>();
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
        List<AppLoad> apps = cluster.apps.stream()
                .filter(app -> app.traits() != null)
                .map(app -> new AppLoad(app.id(), null, 0.0, 0.0, app.traits()))
                .toList();
        agent = new AgentCore(
                new Platform(platform, platform, platform),
                new Inventory(scenario.servers(), apps, SimulatedPlatform.CORE_MHZ),
                Journal.inMemory(),
                new AgentOptions(Trust.POWER, NEVER, NEVER, Duration.ZERO),
                NOPLogger.NOP_LOGGER,
                agentEvents::add);
        agent.configure(scenario.settings());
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
            advanceAgent();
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
        agent.endInterval(0);
        sendAgentEvents();
    }

    /** Sends the reports, and returns the alerts, which follow once the leader has heard from every server. */
    private List<SpecificRecord> endInterval(int interval) {
        cluster.endInterval(nowMs);
        // The managers' interval may span several of the workload's. They then see the last of its samples.
        AgentCore.Interval seen =
                endsCycle(interval) ? agent.endInterval(nowMs) : new AgentCore.Interval(List.of(), 0, 0);
        if (interval < scenario.workload().intervals() - 1) {
            sendAgentEvents();
        }
        StringBuilder regions = new StringBuilder();
        Efficiency efficiency = new Efficiency();
        double demand = 0;
        for (SimulatedServer server : cluster.servers.values()) {
            regions.append(server.region());
            demand += server.demandMhz;
            if (server.ready()) {
                efficiency.add(server.hardware, server.hardware.region(server.demandMhz, server.speed));
            }
        }
        listener.interval(new Snapshot(
                interval,
                (cluster.totals.joules - joulesBefore) * 1000 / (double) intervalMs,
                demand,
                regions.toString(),
                appsByClass,
                seen.localRises(),
                seen.inClusterRises(),
                efficiency.ofCluster()));
        joulesBefore = cluster.totals.joules;
        return seen.alerts();
    }

    private boolean endsCycle(int interval) {
        return (interval + 1L)
                        * scenario.workload().intervalSeconds()
                        % scenario.settings().getIntervalSeconds()
                == 0;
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
            advanceAgent();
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
            long dueMs = !agentEvents.isEmpty() ? nowMs : Math.min(endMs, platform.nextEndMs());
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
            boolean reported = advanceAgent();
            // With nothing waiting on these outcomes, the leader's answer can be collected later.
            if (waitingActions > 0 || reported) {
                tickAndExecute(false);
            }
        }
    }

    private void tickAndExecute(boolean plan) {
        send(new Tick(plan));
        Engine.Answer answer = engine.await();

        for (Decision decision : answer.decisions()) {
            listener.decision(decision);
            cluster.totals.count(decision);
            if (decision.getKind() == DecisionKind.ADMIT || decision.getKind() == DecisionKind.REJECT) {
                asking.clear(platform.indexOf(decision.getAppId()));
            }
            if (decision.getReason() == ReasonCode.INTERNAL_ERROR) {
                throw new IllegalStateException(decision.getExplanation());
            }
            agent.onDecision(decision);
        }
        waitingActions = answer.status().getPendingActions() - agent.unanswered();
        agent.onStatus(answer.status(), nowMs);
        agent.advance(nowMs);
        appsByClass = answer.status().getAppsByClass();
    }

    /** Lets the agent see what has ended, and returns whether it reported a server out of turn. */
    private boolean advanceAgent() {
        agent.advance(nowMs);
        boolean reported = agentEvents.stream().anyMatch(LoadReport.class::isInstance);
        sendAgentEvents();
        return reported;
    }

    private void sendAgentEvents() {
        for (SpecificRecord event : agentEvents) {
            cluster.totals.refusals +=
                    event instanceof ActionOutcome outcome && outcome.getKind() == OutcomeKind.REFUSED ? 1 : 0;
            send(event);
        }
        agentEvents.clear();
    }

    private void send(SpecificRecord body) {
        engine.send(new ClusterEvent(Engine.CLUSTER_ID, scenario.workload().startMs() + nowMs, body));
    }
}
