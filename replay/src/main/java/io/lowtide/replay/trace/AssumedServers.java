package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Profiles;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Limits;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Servers that fit a workload, for a replay without an inventory. */
public final class AssumedServers {
    private static final double MHZ_PER_MIB = 0.3;
    /** The fleet is sized so that the applications, at their full sizes, fill this share of it. */
    private static final double FILL = 0.7;

    private static final double SMALLEST_MHZ = 10_000;
    private static final double LARGEST_USUAL_MHZ = 160_000;

    private AssumedServers() {}

    /** Equal servers, enough for the most that ever runs at once. */
    public static List<ServerProfile> fitting(Workload workload, Consumer<String> notes) {
        Peak peak = peaks(workload, false).getOrDefault("", new Peak());
        double cpuMhz = SMALLEST_MHZ;
        while (cpuMhz * 0.6 < peak.largestMhz || (cpuMhz < LARGEST_USUAL_MHZ && peak.sizeMhz / cpuMhz > 100)) {
            cpuMhz *= 2;
        }
        double memoryMib = powerOfTwo(Math.max(
                Math.max(cpuMhz / MHZ_PER_MIB / 2, peak.memoryMib / peak.sizeMhz * cpuMhz * 2),
                peak.largestMib * 1.25 + 1024));
        double count = Math.max(
                2,
                Math.ceil(
                        Math.max(Math.max(peak.sizeMhz, peak.demandMhz) / cpuMhz, peak.memoryMib / memoryMib) / FILL));
        if (count > Limits.SERVERS_PER_CLUSTER) {
            throw new InputException("the trace needs over " + Limits.SERVERS_PER_CLUSTER
                    + " servers, which is the limit for one cluster; replay a part of it");
        }
        List<ServerProfile> servers = new ArrayList<>();
        for (int number = 1; number <= count; number++) {
            servers.add(server(
                    String.format(
                            Locale.ROOT,
                            "server-%0" + Long.toString((long) count).length() + "d",
                            number),
                    cpuMhz,
                    memoryMib));
        }
        notes.accept("Assumed " + servers.size() + " servers of " + Units.mhz(cpuMhz) + " and " + Units.mib(memoryMib)
                + ", " + power(servers.get(0)) + " (--servers).");
        return servers;
    }

    /** The servers that a trace names. Those that are not known are equal, and fit the most that ran on any. */
    public static List<ServerProfile> named(
            List<String> names, List<ServerProfile> known, Workload workload, Consumer<String> notes) {
        Set<String> knownIds = known.stream().map(ServerProfile::getServerId).collect(Collectors.toSet());
        List<String> unknown =
                names.stream().filter(name -> !knownIds.contains(name)).toList();
        if (unknown.isEmpty()) {
            return known;
        }
        double cpuMhz = SMALLEST_MHZ;
        double memoryMib = 0;
        for (Peak peak : peaks(workload, true).values()) {
            while (cpuMhz * 0.8 < Math.max(peak.demandMhz, peak.largestMhz)) {
                cpuMhz *= 2;
            }
            memoryMib = Math.max(memoryMib, peak.memoryMib * 1.25 + 1024);
        }
        List<ServerProfile> servers = new ArrayList<>(known);
        for (String name : unknown) {
            servers.add(server(name, cpuMhz, powerOfTwo(Math.max(memoryMib, cpuMhz / MHZ_PER_MIB / 2))));
        }
        ServerProfile last = servers.get(servers.size() - 1);
        notes.accept("Assumed " + Units.mhz(cpuMhz) + " and " + Units.mib(requireNonNull(last.getMemoryMib())) + " for "
                + Units.count(unknown.size(), "server") + " that the trace names, " + power(last) + " (--servers).");
        return servers;
    }

    private static ServerProfile server(String id, double cpuMhz, double memoryMib) {
        return Profiles.assumed(id, Math.min(cpuMhz, Limits.QUANTITY), Math.min(memoryMib, Limits.QUANTITY));
    }

    private static String power(ServerProfile server) {
        return "drawing " + Math.round(server.getWatts().get(0)) + " to "
                + Units.watts(Collections.max(server.getWatts())) + ", " + Units.watts(server.getSleepWatts())
                + " asleep, and waking in " + Units.seconds(server.getWakeMs());
    }

    private static double powerOfTwo(double least) {
        double power = 1024;
        while (power < least) {
            power *= 2;
        }
        return power;
    }

    private static Map<String, Peak> peaks(Workload workload, boolean byServer) {
        Map<String, Peak> peaks = new HashMap<>();
        Supplier<Workload.Frame> frames = workload.frames();
        for (int interval = 0; interval < workload.intervals(); interval++) {
            Workload.Frame frame = frames.get();
            Map<String, Peak> now = new HashMap<>();
            for (int app = 0; app < workload.apps().size(); app++) {
                if (frame.runs(app)) {
                    now.computeIfAbsent(
                                    byServer ? requireNonNullElse(frame.server(app), "app " + app) : "",
                                    unused -> new Peak())
                            .add(workload.apps().get(app), frame.demandMhz(app));
                }
            }
            now.forEach((server, load) -> peaks.merge(server, load, Peak::max));
        }
        return peaks;
    }

    private static final class Peak {
        double sizeMhz;
        double demandMhz;
        double memoryMib;
        double largestMhz;
        double largestMib;

        void add(Workload.AppSpec app, double mhz) {
            sizeMhz += app.sizeMhz();
            demandMhz += mhz;
            memoryMib += app.memoryMib();
            largestMhz = Math.max(largestMhz, Math.max(app.sizeMhz(), mhz));
            largestMib = Math.max(largestMib, app.memoryMib());
        }

        Peak max(Peak other) {
            sizeMhz = Math.max(sizeMhz, other.sizeMhz);
            demandMhz = Math.max(demandMhz, other.demandMhz);
            memoryMib = Math.max(memoryMib, other.memoryMib);
            largestMhz = Math.max(largestMhz, other.largestMhz);
            largestMib = Math.max(largestMib, other.largestMib);
            return this;
        }
    }
}
