package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The simulated servers and what runs on them. Every change goes through here, so that the meters stay right. */
final class Floor {
    final Account account = new Account();
    final Map<String, Machine> machines = new LinkedHashMap<>();
    final List<Workload.AppSpec> apps;
    final BitSet started = new BitSet();
    private final Map<String, Instance> instances = new HashMap<>();
    private final List<List<Instance>> families;
    private final Observer observer;
    private Workload.Frame frame;

    Floor(Scenario scenario, Observer observer) {
        this.observer = observer;
        apps = scenario.workload().apps();
        frame = new Workload.Frame(apps.size());
        families = new ArrayList<>(Collections.nCopies(apps.size(), List.of()));
        scenario.servers()
                .forEach(profile -> machines.put(profile.getServerId(), new Machine(profile, scenario.settings())));
    }

    Machine machine(@Nullable String id) {
        return requireNonNull(machines.get(id), "a decision names an unknown server");
    }

    @Nullable
    Instance instance(@Nullable String id) {
        return instances.get(id);
    }

    /** The application and its replicas, which share its demand equally. */
    List<Instance> family(int app) {
        return families.get(app);
    }

    double demandMhz(Instance instance) {
        return frame.runs(instance.app)
                ? frame.demandMhz(instance.app) / family(instance.app).size()
                : 0;
    }

    void settle(long nowMs) {
        machines.values().forEach(machine -> machine.settle(nowMs, account));
    }

    /** Starts an interval. The meters must be settled. */
    void load(Workload.Frame next, int seconds) {
        frame = next;
        account.seconds += seconds;
        for (int app = 0; app < apps.size(); app++) {
            account.demandedMhzSeconds += next.runs(app) ? next.demandMhz(app) * seconds : 0;
        }
        machines.values().forEach(this::sum);
    }

    void power(Machine machine, boolean on, long nowMs) {
        machine.settle(nowMs, account);
        machine.on = on;
        machine.speed = machine.hardware.fastest();
        observer.event(nowMs, on ? "on" : "off", machine.id(), "");
    }

    void setSpeed(Machine machine, int frequencyMhz, long nowMs) {
        machine.settle(nowMs, account);
        machine.speed = machine.hardware.speedAt(frequencyMhz);
        observer.event(nowMs, "frequency:" + frequencyMhz, machine.id(), "");
    }

    void start(Instance instance, long nowMs) {
        instances.put(instance.id, instance);
        started.set(instance.app);
        families.set(
                instance.app,
                Stream.concat(family(instance.app).stream(), Stream.of(instance))
                        .toList());
        instance.machine.instances.add(instance);
        family(instance.app).forEach(member -> resum(member.machine, nowMs));
        observer.event(nowMs, "start", instance.machine.id(), instance.id);
    }

    void stop(Instance instance, long nowMs) {
        instances.remove(instance.id);
        List<Instance> family = family(instance.app).stream()
                .filter(member -> member != instance)
                .toList();
        families.set(instance.app, family);
        takeOff(instance, nowMs);
        family.forEach(member -> resum(member.machine, nowMs));
        observer.event(nowMs, "stop", instance.machine.id(), instance.id);
    }

    void arrive(Instance instance, Machine target, long nowMs) {
        takeOff(instance, nowMs);
        instance.machine = target;
        target.instances.add(instance);
        resum(target, nowMs);
        observer.event(nowMs, "arrive", target.id(), instance.id);
    }

    private void takeOff(Instance instance, long nowMs) {
        instance.machine.instances.remove(instance);
        instance.machine.manager.left(instance.id);
        resum(instance.machine, nowMs);
    }

    /** The meter runs up to now on the old sum, which only this changes. */
    private void resum(Machine machine, long nowMs) {
        machine.settle(nowMs, account);
        sum(machine);
    }

    private void sum(Machine machine) {
        machine.demandMhz = 0;
        for (Instance instance : machine.instances) {
            machine.demandMhz += demandMhz(instance);
        }
    }
}
