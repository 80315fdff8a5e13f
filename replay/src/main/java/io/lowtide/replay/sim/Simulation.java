package io.lowtide.replay.sim;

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
    private final Observer observer;
    private final Floor floor;
    private final Crew crew;
    private final long intervalMs;
    private final BitSet asking = new BitSet();
    private final BitSet wanted = new BitSet();

    private long nowMs;
    private long requests;
    private int waitingActions;
    private List<Integer> appsByClass = List.of(0, 0, 0, 0, 0);
    private double joulesBefore;

    private Simulation(Scenario scenario, Engine engine, Observer observer) {
        this.scenario = scenario;
        this.engine = engine;
        this.observer = observer;
        floor = new Floor(scenario, observer);
        crew = new Crew(floor, scenario, observer);
        intervalMs = 1000L * scenario.workload().intervalSeconds();
    }

    public static Account run(Scenario scenario, Engine engine, Observer observer) {
        return new Simulation(scenario, engine, observer).run();
    }

    private Account run() {
        Workload workload = scenario.workload();
        Supplier<Workload.Frame> frames = workload.frames();
        send(new OperatorCommand(CommandKind.CONFIGURE, null, scenario.settings()));
        for (int interval = 0; interval < workload.intervals(); interval++) {
            send(new Tick(false));
            crew.takeOutcomes().forEach(this::send);
            List<SpecificRecord> pleas = interval == 0 ? List.of() : endInterval(interval - 1);
            Workload.Frame frame = frames.get();
            floor.load(frame, workload.intervalSeconds());
            if (interval == 0) {
                setUp(frame);
            }
            stopDeparted(frame);
            pleas.forEach(this::send);
            admitArrivals(frame);
            exchange(endsCycle(interval - 1));
            work(nowMs + intervalMs);
        }
        endInterval(workload.intervals() - 1);
        wanted.andNot(floor.started);
        floor.account.neverStarted = wanted.cardinality();
        return floor.account;
    }

    /** Servers start asleep, but for those on which the trace's applications start. */
    private void setUp(Workload.Frame frame) {
        for (int app = 0; app < floor.apps.size(); app++) {
            Machine machine = frame.runs(app) ? floor.machines.get(frame.server(app)) : null;
            if (machine != null) {
                if (!machine.on) {
                    floor.power(machine, true, 0);
                }
                floor.start(
                        new Instance(
                                floor.apps.get(app).id(),
                                app,
                                floor.apps.get(app).traits(),
                                machine),
                        0);
            }
        }
        for (Machine machine : floor.machines.values()) {
            ServerProfile profile = Defaults.copy(machine.profile);
            profile.setAsleep(!machine.on);
            send(profile);
            if (machine.on) {
                machine.manager.cycle(0, samples(machine, false), null).report().ifPresent(this::send);
            }
        }
    }

    /** Sends the reports, and returns the pleas, which follow once the leader has heard from every server. */
    private List<SpecificRecord> endInterval(int interval) {
        floor.settle(nowMs);
        crew.takeEmptied();
        boolean last = interval == scenario.workload().intervals() - 1;
        List<SpecificRecord> pleas = new ArrayList<>();
        StringBuilder regions = new StringBuilder();
        Efficiency efficiency = new Efficiency();
        double demand = 0;
        int local = 0;
        int inCluster = 0;
        for (Machine machine : floor.machines.values()) {
            regions.append(machine.region());
            demand += machine.demandMhz;
            if (machine.ready()) {
                efficiency.add(machine.hardware, machine.hardware.region(machine.demandMhz, machine.speed));
            }
            if (machine.ready() && endsCycle(interval)) {
                ServerManager.Cycle cycle =
                        machine.manager.cycle(nowMs, samples(machine, true), machine.takeOverloadedShare());
                cycle.report().filter(unused -> !last).ifPresent(this::send);
                cycle.plea().ifPresent(pleas::add);
                boolean settledAlone = cycle.outlook() == Outlook.LOCAL || cycle.outlook() == Outlook.WARN_LOW;
                local += settledAlone ? cycle.rises() : 0;
                inCluster += settledAlone ? 0 : cycle.rises();
            }
        }
        observer.interval(new Snapshot(
                interval,
                (floor.account.joules - joulesBefore) * 1000 / (double) intervalMs,
                demand,
                regions.toString(),
                appsByClass,
                local,
                inCluster,
                efficiency.ofCluster()));
        joulesBefore = floor.account.joules;
        return pleas;
    }

    /** The managers' interval may span several of the workload's. They then see the last of its samples. */
    private boolean endsCycle(int interval) {
        return (interval + 1L)
                        * scenario.workload().intervalSeconds()
                        % scenario.settings().getIntervalSeconds()
                == 0;
    }

    private List<AppLoad> samples(Machine machine, boolean measured) {
        List<AppLoad> samples = new ArrayList<>(machine.instances.size());
        for (Instance instance : machine.instances) {
            Workload.AppSpec spec = floor.apps.get(instance.app);
            samples.add(new AppLoad(
                    instance.id,
                    measured ? floor.demandMhz(instance) : null,
                    spec.sizeMhz(),
                    spec.memoryMib(),
                    instance.traits));
        }
        return samples;
    }

    private void stopDeparted(Workload.Frame frame) {
        List<String> stopped = new ArrayList<>();
        for (int app = 0; app < floor.apps.size(); app++) {
            if (!frame.runs(app) && (asking.get(app) || !floor.family(app).isEmpty())) {
                floor.family(app).forEach(instance -> floor.stop(instance, nowMs));
                asking.clear(app);
                stopped.add(floor.apps.get(app).id());
            }
        }
        if (!stopped.isEmpty()) {
            crew.abortOrphans();
            crew.takeOutcomes().forEach(this::send);
            stopped.forEach(appId -> send(new ApplicationStopped(appId)));
        }
    }

    /** One that was turned away asks again in each interval, and its demand counts as not served meanwhile. */
    private void admitArrivals(Workload.Frame frame) {
        for (int app = 0; app < floor.apps.size(); app++) {
            if (frame.runs(app) && !asking.get(app) && floor.family(app).isEmpty()) {
                Workload.AppSpec spec = floor.apps.get(app);
                asking.set(app);
                wanted.set(app);
                requests++;
                send(new AdmissionRequest("r" + requests, spec.id(), spec.sizeMhz(), spec.memoryMib(), spec.traits()));
            }
        }
    }

    /** Runs the actions up to the end of the interval. */
    private void work(long endMs) {
        long stepMs = Math.min(LONGEST_STEP_MS, intervalMs / 5);
        while (true) {
            long dueMs = crew.hasOutcomes() ? nowMs : Math.min(endMs, crew.nextEndMs());
            long nextMs = Math.min(endMs, nowMs + (dueMs - nowMs + stepMs - 1) / stepMs * stepMs);
            crew.finishUntil(nextMs);
            boolean later = nextMs > nowMs;
            nowMs = nextMs;
            if (nowMs == endMs) {
                return;
            }
            if (later) {
                send(new Tick(false));
            }
            List<ActionOutcome> outcomes = crew.takeOutcomes();
            outcomes.forEach(this::send);
            List<Machine> emptied = crew.takeEmptied();
            emptied.forEach(machine -> send(machine.manager.report()));
            // With nothing waiting on these outcomes, the leader's answer can be collected later.
            if (waitingActions > 0 || !emptied.isEmpty()) {
                exchange(false);
            }
        }
    }

    private void exchange(boolean plan) {
        send(new Tick(plan));
        Engine.Answer answer = engine.await();
        int begun = crew.jobsUnderWay();
        for (Decision decision : answer.decisions()) {
            observer.decision(decision);
            floor.account.count(decision);
            if (decision.getKind() == DecisionKind.ADMIT || decision.getKind() == DecisionKind.REJECT) {
                asking.clear(crew.indexOf(decision.getAppId()));
            }
            if (decision.getKind() != DecisionKind.REJECT && decision.getKind() != DecisionKind.ESCALATE) {
                crew.begin(decision, nowMs);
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
