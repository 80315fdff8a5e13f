package io.lowtide.leader.planner;

import io.lowtide.avro.Settings;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The capacity that must stay awake: quorums, a least number of servers, CPU for N+k, and room to grow while a server wakes. {@link Failover} has the rest of N+k. */
final class SpareCapacity {
    /** A server goes only if this much more than the need is left, so that noise does not wake it again. */
    private static final double SLEEP_MARGIN = 1.05;

    private final Settings settings;
    private final Quorums quorums;
    private final Sizes cpuMhz = new Sizes();

    private final double demandMhz;
    private final double growthMhz;

    private int servers;

    private SpareCapacity(Cluster cluster, Predicate<Server> counts) {
        settings = cluster.settings();
        quorums = new Quorums(settings);
        Load load = Load.NONE;
        double riseMhz = 0;
        double squaredGrowth = 0;
        long wakeMs = 0;
        for (Server server : cluster.servers()) {
            load = load.plus(server.load().planned());
            wakeMs = Math.max(wakeMs, server.spec().profile().getWakeMs());
            if (counts.test(server) && server.dependable()) {
                add(server);
            }
            if (settings.getCoverWakeTime()) {
                riseMhz += server.load().growth().windowChangeMhz();
                squaredGrowth += server.load().growth().squaredPeaks();
            }
        }
        demandMhz = load.nowMhz();

        // The cluster's own rise, and its applications' peaks as if they were independent.
        double risePerMs = Math.max(0, riseMhz) / (double) cluster.window().spanMs();
        // A steady rise also goes on until the next reports, at which a wake could first be decided.
        growthMhz = risePerMs * (double) (wakeMs + (wakeMs > 0 ? cluster.reportPeriodMs() : 0))
                + Math.sqrt(squaredGrowth) * (double) wakeMs / 1000;
    }

    /** Counts only servers that are known to be awake. */
    static SpareCapacity reporting(Cluster cluster) {
        return new SpareCapacity(cluster, Server::reporting);
    }

    /** Also counts those that are about to be. */
    static SpareCapacity planned(Cluster cluster) {
        return new SpareCapacity(cluster, Server::willBeAwake);
    }

    void add(Server server) {
        change(server, 1);
    }

    /** Counts the target of a plan that has yet to be queued. */
    void addIfMissing(Server target) {
        if (!target.willBeAwake()) {
            add(target);
        }
    }

    void remove(Server server) {
        change(server, -1);
    }

    private void change(Server server, int sign) {
        servers += sign;
        quorums.count(server, sign);
        cpuMhz.change(server.spec().fullCapacityMhz(), sign);
    }

    /** The CPU of the servers that it counts, less this one's. */
    double capacityWithout(Server server) {
        return cpuMhz.without(0) - (server.dependable() ? server.spec().fullCapacityMhz() : 0);
    }

    /** Why a server that is not counted is needed, if it is. */
    Optional<String> shortfall(Server server) {
        return quorums.shortfall(server, false).or(() -> shortfall(1));
    }

    /** The same for the time of a restart, in which a quorum may go without its spare member. */
    Optional<String> shortfallDuringRestart(Server server) {
        return quorums.shortfall(server, true).or(() -> shortfall(1));
    }

    /** Why this server cannot be done without, if it cannot. */
    Optional<String> reasonToKeep(Server server) {
        boolean counted = server.dependable();
        if (counted) {
            remove(server);
        }
        Optional<String> shortfall = quorums.shortfall(server, false).or(() -> shortfall(SLEEP_MARGIN));
        if (counted) {
            add(server);
        }
        return shortfall.map(cause -> "without it, " + cause);
    }

    private Optional<String> shortfall(double margin) {
        if (servers < settings.getMinAwakeServers()) {
            return Optional.of("fewer than " + Units.count(settings.getMinAwakeServers(), "server")
                    + " would be awake (minAwakeServers)");
        }
        int spare = settings.getSpareServers();
        String left = spare == 0
                ? "the awake servers would have "
                : "a loss of " + Units.count(spare, "server") + " would leave ";
        double neededMhz = (spare > 0 ? margin * demandMhz : demandMhz) + (margin > 1 ? 2 : 1) * growthMhz;
        if ((spare > 0 || growthMhz >= 1) && cpuMhz.without(spare) < neededMhz) {
            return Optional.of(left + Units.mhz(cpuMhz.without(spare)) + " for a demand of " + Units.mhz(demandMhz)
                    + (growthMhz >= 1 ? " that may grow by " + Units.mhz(growthMhz) + " during a wake" : "")
                    + (cpuMhz.without(spare) >= demandMhz + growthMhz ? ", which is too little margin" : "")
                    + (spare > 0 ? " (spareServers)" : " (coverWakeTime)"));
        }
        return Optional.empty();
    }

    /** A multiset of capacities. */
    private static final class Sizes {
        private final NavigableMap<Double, Integer> counts = new TreeMap<>(Comparator.reverseOrder());
        private double total;

        void change(double size, int sign) {
            total += sign * size;
            counts.merge(size, sign, Integer::sum);
        }

        /** The total, less the largest few. */
        double without(int largest) {
            double left = total;
            int wanted = largest;
            for (Map.Entry<Double, Integer> size : counts.entrySet()) {
                if (wanted == 0) {
                    break;
                }
                int taken = Math.min(wanted, size.getValue());
                left -= taken * size.getKey();
                wanted -= taken;
            }
            return left;
        }
    }
}
