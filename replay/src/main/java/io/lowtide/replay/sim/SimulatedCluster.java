package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Totals;
import io.lowtide.model.Efficiency;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The simulated servers and what runs on them. Every change goes through here, so that the meters stay right. */
final class SimulatedCluster {
    final EnergyTotals totals;
    final Map<String, SimulatedServer> servers = new LinkedHashMap<>();
    final List<Workload.AppSpec> apps;
    final BitSet started = new BitSet();
    private final Map<String, SimulatedGuest> guests = new HashMap<>();
    private final List<List<SimulatedGuest>> families;
    private final ReplayListener listener;
    private final long startMs;
    private final long intervalMs;
    private Workload.Frame frame;
    private double latestWatts;

    SimulatedCluster(Scenario scenario, ReplayListener listener) {
        this.listener = listener;
        totals = new EnergyTotals(scenario);
        apps = scenario.workload().apps();
        frame = new Workload.Frame(apps.size());
        families = new ArrayList<>(Collections.nCopies(apps.size(), List.of()));
        startMs = scenario.workload().startMs();
        intervalMs = 1000L * scenario.workload().intervalSeconds();
        ClusterLayout layout = scenario.layout();
        List<String> names = layout.names();
        names.forEach(name -> totals.bills.put(
                name, new Bill(scenario.settings(), layout.grids().get(name))));
        for (ServerProfile profile : scenario.servers()) {
            String name = layout.serverClusters().getOrDefault(profile.getServerId(), names.get(0));
            servers.put(
                    profile.getServerId(), new SimulatedServer(profile, name, requireNonNull(totals.bills.get(name))));
        }
    }

    Bill bill(String clusterName) {
        return requireNonNull(totals.bills.get(clusterName));
    }

    /** Meters an interval up to its end, and returns what each cluster used in it. */
    Map<String, ClusterTotals> closeBills(int interval) {
        meterUntil((interval + 1) * intervalMs);
        long fromMs = startMs + interval * intervalMs;
        Map<String, ClusterTotals> used = new TreeMap<>();
        totals.bills.forEach((name, bill) -> used.put(name, bill.close(fromMs, fromMs + intervalMs)));
        latestWatts = 3.6e9 * Totals.sum(used.values()).getKwh() / (double) intervalMs;
        return used;
    }

    /** Describes the end of the interval that was billed last. */
    IntervalSummary closeInterval(int interval, List<Integer> appsByClass, int local, int inCluster) {
        StringBuilder regions = new StringBuilder();
        StringBuilder loads = new StringBuilder();
        Efficiency efficiency = new Efficiency();

        double demandMhz = 0;
        for (SimulatedServer server : servers.values()) {
            regions.append(server.region());
            loads.append(server.loadBand());
            demandMhz += server.demandMhz;

            if (server.ready()) {
                efficiency.add(server.hardware, server.hardware.region(server.demandMhz, server.speed));
            }
        }
        return new IntervalSummary(
                interval,
                latestWatts,
                demandMhz,
                regions.toString(),
                loads.toString(),
                appsByClass,
                local,
                inCluster,
                efficiency.ofCluster());
    }

    SimulatedServer server(@Nullable String id) {
        return requireNonNull(servers.get(id), "a decision names an unknown server");
    }

    @Nullable
    SimulatedGuest guest(@Nullable String id) {
        return guests.get(id);
    }

    /** The application and its replicas, which share its demand equally. */
    List<SimulatedGuest> family(int app) {
        return families.get(app);
    }

    double demandMhz(SimulatedGuest guest) {
        return frame.runs(guest.app)
                ? frame.demandMhz(guest.app) / family(guest.app).size()
                : 0;
    }

    void meterUntil(long nowMs) {
        servers.values().forEach(server -> server.meterUntil(nowMs, totals));
    }

    /** Works out what each guest got in the interval that ends now. */
    void endInterval(long nowMs) {
        meterUntil(nowMs);
        for (SimulatedServer server : servers.values()) {
            server.guests.forEach(guest -> guest.endInterval(demandMhz(guest), frame.memoryUsedMib(guest.app), nowMs));
        }
    }

    /** Starts an interval. The meters must be up to date. */
    void load(Workload.Frame next, int seconds) {
        frame = next;
        totals.seconds += seconds;
        double demandMhz = 0;
        double memoryMib = 0;
        for (int app = 0; app < apps.size(); app++) {
            demandMhz += next.runs(app) ? next.demandMhz(app) : 0;
            memoryMib += next.runs(app) ? apps.get(app).memoryMib() : 0;
            if (next.runs(app) && !Double.isNaN(next.memoryUsedMib(app))) {
                totals.memory.observe(app, next.memoryUsedMib(app));
            }
        }
        totals.demandedMhzSeconds += demandMhz * seconds;
        totals.memoryMibSeconds += memoryMib * seconds;
        totals.optimum.add(demandMhz, memoryMib, seconds);
        servers.values().forEach(this::sum);
    }

    void power(SimulatedServer server, boolean on, long nowMs) {
        server.meterUntil(nowMs, totals);
        server.on = on;
        totals.sleeps += on ? 0 : 1;
        server.speed = server.hardware.fastest();
        listener.event(nowMs, on ? "on" : "off", server.id(), "");
    }

    void lose(SimulatedServer server, long nowMs) {
        List.copyOf(server.guests).forEach(guest -> stop(guest, nowMs));
        server.lost = true;
        if (server.on) {
            server.on = false;
            listener.event(nowMs, "off", server.id(), "");
        }
    }

    void setSpeed(SimulatedServer server, int frequencyMhz, long nowMs) {
        server.meterUntil(nowMs, totals);
        server.speed = server.hardware.speedAt(frequencyMhz);
        listener.event(nowMs, "frequency:" + frequencyMhz, server.id(), "");
    }

    void start(int app, SimulatedServer server, long nowMs) {
        start(new SimulatedGuest(apps.get(app).id(), app, apps.get(app).traits(), server), nowMs);
    }

    void start(SimulatedGuest guest, long nowMs) {
        guests.put(guest.id, guest);
        started.set(guest.app);
        families.set(
                guest.app,
                Stream.concat(family(guest.app).stream(), Stream.of(guest)).toList());
        guest.server.guests.add(guest);
        family(guest.app).forEach(member -> meterAndSum(member.server, nowMs));
        guest.startMeter(nowMs);
        listener.event(nowMs, "start", guest.server.id(), guest.id);
        totals.incidents.forEach(incident -> incident.noteRunning(guest.id, guest.server.id(), nowMs));
    }

    void stop(SimulatedGuest guest, long nowMs) {
        guests.remove(guest.id);
        List<SimulatedGuest> family =
                family(guest.app).stream().filter(member -> member != guest).toList();
        families.set(guest.app, family);
        removeFromServer(guest, nowMs);
        family.forEach(member -> meterAndSum(member.server, nowMs));
        listener.event(nowMs, "stop", guest.server.id(), guest.id);
    }

    void arrive(SimulatedGuest guest, SimulatedServer target, long nowMs) {
        removeFromServer(guest, nowMs);
        guest.meterUntil(nowMs);
        guest.server = target;
        target.guests.add(guest);
        meterAndSum(target, nowMs);
        guest.startMeter(nowMs);
        listener.event(nowMs, "arrive", target.id(), guest.id);
        totals.incidents.forEach(incident -> incident.noteRunning(guest.id, target.id(), nowMs));
    }

    private void removeFromServer(SimulatedGuest guest, long nowMs) {
        guest.server.guests.remove(guest);

        meterAndSum(guest.server, nowMs);
    }

    /** Meters up to now with the old sum of demand, and then updates that sum. */
    private void meterAndSum(SimulatedServer server, long nowMs) {
        server.meterUntil(nowMs, totals);
        sum(server);
    }

    private void sum(SimulatedServer server) {
        server.demandMhz = 0;
        server.usedMib = 0;
        for (SimulatedGuest guest : server.guests) {
            server.usedMib += Double.isNaN(frame.memoryUsedMib(guest.app)) ? 0 : frame.memoryUsedMib(guest.app);
            server.demandMhz += demandMhz(guest);
        }
    }
}
