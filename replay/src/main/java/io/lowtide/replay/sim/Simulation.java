package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.agent.AgentCore;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.Baseline;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Round;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.config.Inventory;
import io.lowtide.event.Commands;
import io.lowtide.event.Defaults;
import io.lowtide.event.Totals;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerMeter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** One closed-loop run of the real agents and leaders on the simulated platform. A leader sees a sample only when its interval has ended. */
public final class Simulation {
    /** Outcomes reach the leader on a grid, so that a batch of them costs one round trip. */
    private static final long LONGEST_STEP_MS = 30_000;

    private static final long REPEAT_RATES_MS = Duration.ofHours(1).toMillis();

    private final Scenario scenario;
    private final Engine engine;
    private final ReplayListener listener;
    private final SimulatedCluster cluster;
    private final SimulatedPlatform platform;

    /** By the name of their cluster, in order. */
    private final Map<String, SimulatedAgent> agents = new LinkedHashMap<>();

    private final long intervalMs;
    private final BitSet asking = new BitSet();
    private final BitSet wanted = new BitSet();
    private final DownApps down = new DownApps();

    /** By server, the latest that its agent has sent. */
    private final Map<String, ServerProfile> profiles = new HashMap<>();

    private long nowMs;
    private long requests;
    private long brokeredEvents;
    private boolean endsWhenSettled;

    /** The agents are told of the servers by the given profiles, which need not be true, and read the given meter. */
    Simulation(
            Scenario scenario,
            Engine engine,
            ReplayListener listener,
            List<ServerProfile> told,
            Function<SimulatedCluster, PowerMeter> meter) {
        this.scenario = scenario;
        this.engine = engine;
        this.listener = listener;
        cluster = new SimulatedCluster(scenario, listener);
        platform = new SimulatedPlatform(cluster, scenario, listener);
        List<AppLoad> apps = cluster.apps.stream()
                .filter(app -> app.traits() != null)
                .map(app -> new AppLoad(app.id(), null, 0.0, 0.0, app.traits()))
                .toList();
        for (String name : scenario.layout().names()) {
            List<ServerProfile> own = told.stream()
                    .filter(server ->
                            cluster.server(server.getServerId()).clusterName.equals(name))
                    .toList();
            agents.put(
                    name,
                    new SimulatedAgent(
                            name,
                            name.isEmpty() ? engine.id() : engine.id() + "-" + name,
                            new Platform(platform.observerOf(own), platform, platform, meter.apply(cluster)),
                            new Inventory(own, apps, SimulatedPlatform.CORE_MHZ),
                            scenario.settings()));
        }
        intervalMs = 1000L * scenario.workload().intervalSeconds();
    }

    public static EnergyTotals run(Scenario scenario, Engine engine, ReplayListener listener) {
        return new Simulation(scenario, engine, listener, scenario.servers(), unused -> PowerMeter.none()).run();
    }

    /** For a run of which only the meters matter, and not what its leaders say. */
    public static EnergyTotals runBaseline(Scenario scenario, ReplayListener listener) {
        Simulation simulation =
                new Simulation(scenario, new DirectEngine(), listener, scenario.servers(), unused -> PowerMeter.none());
        simulation.endsWhenSettled = SettledBaseline.canSettle(scenario);
        return simulation.run();
    }

    /** Every application has been admitted, and nothing is under way. One that the trace has placed may break a rule, and be moved later. */
    private boolean settled() {
        return cluster.started.cardinality() == cluster.apps.size()
                && wanted.cardinality() == cluster.apps.size()
                && asking.isEmpty()
                && agents.values().stream()
                        .allMatch(agent -> agent.waitingActions == 0 && agent.core.unanswered() == 0);
    }

    EnergyTotals run() {
        Workload workload = scenario.workload();
        Supplier<Workload.Frame> frames = workload.frames();
        Settings settings = Defaults.copy(scenario.settings());
        settings.setFederation(scenario.layout().federated() ? engine.id() : null);
        if (listener.wantsDemand()) {
            engine.collectDemand();
        } else if (!engine.hasOtherReaders()) {
            settings.setDemandEveryPlans(0);
        }
        sendToAll(new OperatorCommand(CommandKind.CONFIGURE, null, settings));
        int interval = 0;
        for (;
                interval < workload.intervals()
                        && !listener.hasSeenEnough()
                        && !(endsWhenSettled && interval > 0 && settled());
                interval++) {
            sendToAll(new Tick(false));
            if (interval == 0) {
                listener.meteredAgainst().ifPresent(this::stopLeadersCounting);
            }
            advanceAgents();
            Map<SimulatedAgent, List<SpecificRecord>> alerts = interval == 0 ? Map.of() : endInterval(interval - 1);
            Workload.Frame frame = frames.get();
            cluster.load(frame, workload.intervalSeconds());
            agents.values().forEach(this::sendRates);
            if (interval == 0) {
                setUp(frame);
            }
            down.removeIf(app -> !cluster.family(app).isEmpty());
            down.servers().forEach(this::recover);
            strikeDue(interval);
            stopDeparted(frame);
            alerts.forEach((agent, own) -> own.forEach(alert -> send(agent, alert)));
            admitArrivals(frame);
            tickAndExecute(endsCycle(interval - 1));
            runActionsUntil(nowMs + intervalMs);
            listener.metered(cluster.closeBills(interval))
                    .forEach((name, totals) -> send(requireNonNull(agents.get(name)), new Tick(false, totals)));
        }
        endInterval(interval - 1);
        if (listener.meteredAgainst().isPresent()) {
            agents.values().forEach(agent -> engine.await(agent.clusterId));
        }
        if (endsWhenSettled) {
            SettledBaseline.meter(cluster, workload, frames, interval, listener);
        }
        wanted.andNot(cluster.started);
        cluster.totals.neverStarted = wanted.cardinality();
        return cluster.totals;
    }

    /** From its first metered totals on, a leader no longer estimates its own. */
    private void stopLeadersCounting(Baseline baseline) {
        sendToAll(new Tick(false, Totals.against(new ClusterTotals(), new ClusterTotals(), baseline)));
    }

    /** Servers start asleep, but for those on which the trace's applications start, and those that are known to be on. */
    private void setUp(Workload.Frame frame) {
        cluster.servers.values().stream()
                .filter(SimulatedServer::reallyOn)
                .forEach(server -> cluster.power(server, true, 0));
        for (int app = 0; app < cluster.apps.size(); app++) {
            SimulatedServer server = frame.runs(app) ? cluster.servers.get(frame.server(app)) : null;
            if (server != null) {
                if (!server.on) {
                    cluster.power(server, true, 0);
                }
                cluster.start(app, server, 0);
            }
        }
        for (SimulatedAgent agent : agents.values()) {
            agent.core.endInterval(0);
            sendEvents(agent);
        }
        if (scenario.layout().federated()) {
            // The broker needs the first offers before the first admission request.
            tickAndExecute(false);
        }
    }

    private void sendRates(SimulatedAgent agent) {
        GridRates rates = cluster.bill(agent.name).gridRates(clockMs());
        if (rates != null && (!rates.equals(agent.sentRates) || nowMs - agent.sentRatesMs >= REPEAT_RATES_MS)) {
            agent.sentRates = rates;
            agent.sentRatesMs = nowMs;
            send(agent, Commands.setRates(rates));
        }
    }

    /** Sends the reports, and returns the alerts, which follow once the leaders have heard from every server. */
    private Map<SimulatedAgent, List<SpecificRecord>> endInterval(int interval) {
        cluster.endInterval(nowMs);
        // Until the first samples have come, the leaders can only guess at the CPU that a restart would take.
        if (interval * intervalMs >= 1000L * scenario.settings().getIntervalSeconds()
                || interval == scenario.workload().intervals() - 1) {
            cluster.totals.countUnprotected(
                    agents.values().stream()
                            .flatMap(agent -> agent.unprotectedApps.stream())
                            .toList(),
                    scenario.workload().intervalSeconds());
        }
        Map<SimulatedAgent, List<SpecificRecord>> alerts = new LinkedHashMap<>();
        int[] classes = new int[5];
        int local = 0;
        int inCluster = 0;
        for (SimulatedAgent agent : agents.values()) {
            // The managers' interval may span several of the workload's. They then see the last of its samples.
            if (endsCycle(interval)) {
                AgentCore.Interval seen = agent.core.endInterval(nowMs);
                alerts.put(agent, seen.alerts());
                local += seen.localRises();
                inCluster += seen.inClusterRises();
            }
            if (interval < scenario.workload().intervals() - 1) {
                sendEvents(agent);
            }
            Arrays.setAll(classes, index -> classes[index] + agent.appsByClass.get(index));
        }
        listener.interval(
                cluster.closeInterval(interval, Arrays.stream(classes).boxed().toList(), local, inCluster));
        return alerts;
    }

    private boolean endsCycle(int interval) {
        return (interval + 1L)
                        * scenario.workload().intervalSeconds()
                        % scenario.settings().getIntervalSeconds()
                == 0;
    }

    /** All strike before any guest restarts, so that none restarts on a server that is lost at the same moment. */
    private void strikeDue(int interval) {
        List<Incident> incidents = scenario.incidents().stream()
                .filter(incident -> incident.atMs() / intervalMs == interval)
                .toList();
        incidents.forEach(this::strike);
        for (Incident incident : incidents) {
            SimulatedServer server = cluster.server(incident.serverId());
            if (incident.kind() == Incident.Kind.LOSS && down.servers().contains(server)) {
                recover(server);
            }
        }
    }

    /** A lost server is fenced at once, as by a platform's HA. */
    private void strike(Incident incident) {
        SimulatedServer server = cluster.server(incident.serverId());
        SimulatedAgent agent = requireNonNull(agents.get(server.clusterName));
        List<String> guestIds = server.guests.stream().map(guest -> guest.id).toList();
        List<SimulatedGuest> guests = List.copyOf(server.guests);
        cluster.totals.incidents.add(new IncidentReport(incident, nowMs, guestIds));
        send(agent, new OperatorCommand(CommandKind.DRAIN, server.id(), null));
        if (incident.kind() == Incident.Kind.LOSS) {
            cluster.lose(server, nowMs);
            platform.abortHopelessJobs();
            advanceAgents();
            ServerProfile fenced = Defaults.copy(requireNonNull(profiles.get(server.id())));
            fenced.setPoweredOn(false);
            send(agent, fenced);
            for (SimulatedGuest guest : guests) {
                // The rest of a replicated application takes over the demand of a part that is lost.
                if (cluster.family(guest.app).isEmpty()
                        && guest.id.equals(cluster.apps.get(guest.app).id())) {
                    down.add(guest.app, server);
                } else {
                    send(agent, new ApplicationStopped(guest.id));
                }
            }
        }
    }

    /** The leader chooses where the guests restart, by the search that judges N+k. */
    private void recover(SimulatedServer lost) {
        send(requireNonNull(agents.get(lost.clusterName)), new OperatorCommand(CommandKind.RECOVER, lost.id(), null));
        tickAndExecute(false);
        // A recovery stays within its cluster, so a portable guest without a place is given up there and asked for
        // anew.
        for (int app : down.takeRejected(this::isPortable)) {
            SimulatedAgent agent = requireNonNull(agents.get(lost.clusterName));
            send(agent, new ApplicationStopped(cluster.apps.get(app).id()));
            send(agent, newRequest(app));
        }
        platform.advanceTo(nowMs);
        advanceAgents();
    }

    private boolean isPortable(int app) {
        Workload.AppSpec spec = cluster.apps.get(app);
        PlacementRules own = spec.traits() == null ? null : spec.traits().getRules();
        return agents.size() > 1
                && Stream.of(own, scenario.settings().getApplications().get(spec.id()))
                        .anyMatch(rules -> rules != null && Boolean.TRUE.equals(rules.getPortable()));
    }

    private AdmissionRequest newRequest(int app) {
        Workload.AppSpec spec = cluster.apps.get(app);
        asking.set(app);
        wanted.set(app);
        requests++;
        return new AdmissionRequest("r" + requests, spec.id(), spec.sizeMhz(), spec.memoryMib(), spec.traits());
    }

    private void stopDeparted(Workload.Frame frame) {
        List<String> stopped = new ArrayList<>();
        for (int app = 0; app < cluster.apps.size(); app++) {
            if (!frame.runs(app)
                    && (asking.get(app)
                            || down.contains(app)
                            || !cluster.family(app).isEmpty())) {
                cluster.family(app).forEach(guest -> cluster.stop(guest, nowMs));
                asking.clear(app);
                down.remove(app);
                stopped.add(cluster.apps.get(app).id());
            }
        }
        if (!stopped.isEmpty()) {
            platform.abortHopelessJobs();
            advanceAgents();
            stopped.forEach(appId -> sendToAll(new ApplicationStopped(appId)));
        }
    }

    /** A rejected application asks again in each interval, and its demand counts as not served meanwhile. */
    private void admitArrivals(Workload.Frame frame) {
        for (int app = 0; app < cluster.apps.size(); app++) {
            if (frame.runs(app)
                    && !asking.get(app)
                    && !down.contains(app)
                    && cluster.family(app).isEmpty()) {
                send(home(cluster.apps.get(app).id(), frame.server(app)), newRequest(app));
            }
        }
    }

    private SimulatedAgent home(String appId, @Nullable String serverId) {
        SimulatedServer server = cluster.servers.get(serverId);
        String name = scenario.layout().homes().getOrDefault(appId, server == null ? "" : server.clusterName);
        return agents.getOrDefault(name, agents.values().iterator().next());
    }

    /** Runs the actions up to the end of the interval. */
    private void runActionsUntil(long endMs) {
        long stepMs = Math.min(LONGEST_STEP_MS, intervalMs / 5);
        while (true) {
            boolean unsent = agents.values().stream().anyMatch(agent -> !agent.events.isEmpty());
            long dueMs = unsent ? nowMs : Math.min(endMs, platform.nextEndMs());
            long nextMs = Math.min(endMs, nowMs + (dueMs - nowMs + stepMs - 1) / stepMs * stepMs);
            platform.advanceTo(nextMs);
            boolean later = nextMs > nowMs;
            nowMs = nextMs;
            if (nowMs == endMs) {
                return;
            }
            if (later) {
                sendToAll(new Tick(false));
            }
            boolean reported = advanceAgents();
            // With nothing waiting on these outcomes, the leaders' answers can be collected later.
            if (reported || agents.values().stream().anyMatch(agent -> agent.waitingActions > 0)) {
                tickAndExecute(false);
            }
        }
    }

    /** Ticks every cluster, and then lets the broker and the leaders talk until none has more to say. */
    private void tickAndExecute(boolean plan) {
        sendToAll(new Tick(plan));
        while (true) {
            agents.values().forEach(this::execute);
            long sent = agents.values().stream()
                    .mapToLong(agent -> agent.federationEvents)
                    .sum();
            if (sent == brokeredEvents) {
                return;
            }
            brokeredEvents = sent;
            engine.runBroker(
                    new Round(agents.values().stream()
                            .map(agent -> agent.clusterId)
                            .toList()),
                    clockMs());
        }
    }

    private void execute(SimulatedAgent agent) {
        Engine.Answer answer = engine.await(agent.clusterId);
        for (Decision decision : answer.decisions()) {
            listener.decision(decision);
            cluster.totals.count(decision);
            if (decision.getKind() == DecisionKind.ADMIT || decision.getKind() == DecisionKind.REJECT) {
                int app = platform.indexOf(decision.getAppId());
                asking.clear(app);
                down.noteAnswer(app, decision);
            }
            if (decision.getKind() == DecisionKind.ADMIT) {
                cluster.totals.countPassage(home(requireNonNull(decision.getAppId()), null).name, agent.name, false);
            }
            if (decision.getReason() == ReasonCode.INTERNAL_ERROR) {
                throw new IllegalStateException(decision.getExplanation());
            }
        }
        answer.demand().forEach(listener::demand);
        agent.follow(answer, nowMs);
    }

    /** Lets the agents see what has ended, and returns whether one reported a server out of turn. */
    private boolean advanceAgents() {
        boolean reported = false;
        for (SimulatedAgent agent : agents.values()) {
            agent.core.advance(nowMs);
            reported |= agent.events.stream().anyMatch(LoadReport.class::isInstance);
            sendEvents(agent);
        }
        return reported;
    }

    private void sendEvents(SimulatedAgent agent) {
        for (SpecificRecord event : agent.events) {
            cluster.totals.refusals +=
                    event instanceof ActionOutcome outcome && outcome.getKind() == OutcomeKind.REFUSED ? 1 : 0;
            if (event instanceof ServerProfile profile) {
                profiles.put(profile.getServerId(), profile);
            }
            send(agent, event);
        }
        agent.events.clear();
    }

    private void sendToAll(SpecificRecord body) {
        agents.values().forEach(agent -> send(agent, body));
    }

    private void send(SimulatedAgent agent, SpecificRecord body) {
        engine.send(new ClusterEvent(agent.clusterId, clockMs(), body));
    }

    private long clockMs() {
        return scenario.workload().startMs() + nowMs;
    }
}
