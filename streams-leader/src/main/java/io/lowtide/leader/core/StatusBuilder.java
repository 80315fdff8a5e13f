package io.lowtide.leader.core;

import io.lowtide.avro.ClassChange;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.leader.plan.StartableDecisions;
import io.lowtide.leader.policy.Headroom;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ClassCounts;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The records in which the leader shows what it sees, and says why. */
final class StatusBuilder {
    private static final int SERVERS_PER_PAGE = 500;
    private static final int CHANGES_PER_RECORD = 1000;
    /** With the longest names, a page still fits in a record. */
    private static final int EXPLANATION_CHARS = 500;

    private StatusBuilder() {}

    static ClusterStatus status(Cluster cluster) {

        ClusterStatus status = new ClusterStatus();
        int[] regions = new int[5];
        int[] classes = new int[5];
        int asleep = 0;
        int silent = 0;
        double demandMhz = 0;
        double watts = 0;
        double allAwakeWatts = 0;
        boolean estimated = false;
        for (Server server : cluster.servers()) {
            ClassCounts counts = server.load().classCounts();
            double awakeWatts = server.spec().watts(server.load().demandMhz());
            demandMhz += server.load().demandMhz();
            allAwakeWatts += awakeWatts;
            estimated |= server.spec().profile().getWattsEstimated();
            counts.addClassesTo(classes);
            if (server.power().is(PowerState.ASLEEP)) {
                asleep++;
                watts += server.spec().profile().getSleepWatts();
                continue;
            }
            watts += awakeWatts;
            if (server.reporting()) {
                regions[server.spec().region(server.load().demandMhz()).number() - 1]++;
            } else if (server.silent()) {
                silent++;
            }
        }
        status.setServersAsleep(asleep);
        status.setServersSilent(silent);
        status.setDemandMhz(demandMhz);
        status.setWatts(watts);
        status.setAllAwakeWatts(allAwakeWatts);
        status.setWattsEstimated(estimated);
        status.setClusterId(cluster.id());
        status.setTimeMs(cluster.nowMs());
        status.setTicks(cluster.clock().ticks());
        status.setLastSequence(cluster.lastSequence());
        status.setPolicy(cluster.settings().getPolicy());
        status.setIntervalSeconds(cluster.settings().getIntervalSeconds());
        status.setReportEveryIntervals(cluster.settings().getReportEveryIntervals());
        status.setPaused(cluster.paused());
        status.setServersAwake(cluster.servers().size() - asleep);
        status.setServersByRegion(Arrays.stream(regions).boxed().toList());
        status.setAppsByClass(Arrays.stream(classes).boxed().toList());
        status.setPendingActions(cluster.pending().size());
        status.setOverloadPercent(cluster.statistics().overloadPercent());
        status.setHeadroomSigmas(Headroom.sigmas(cluster));
        status.setStartable(StartableDecisions.of(cluster));
        status.setInternalError(cluster.recentInternalError().orElse(null));
        return status;
    }

    static List<ServerStatusPage> serverPages(Cluster cluster) {
        List<ServerStatus> servers = cluster.servers().stream()
                .sorted(Comparator.comparing((Server server) -> server.power().is(PowerState.ASLEEP))
                        .thenComparingDouble(server -> server.spec().hardware().cpuMhz())
                        .thenComparingDouble(server -> server.spec()
                                .hardware()
                                .boundaries()
                                .availableShare(server.load().reserved().nowMhz()
                                        / server.spec().capacityMhz())))
                .map(server -> describe(cluster, server))
                .toList();
        List<List<ServerStatus>> pages = pages(servers, SERVERS_PER_PAGE);
        return IntStream.range(0, pages.size())
                .mapToObj(page -> new ServerStatusPage(
                        cluster.id(),
                        cluster.nowMs(),
                        page,
                        pages.size(),
                        pages.get(page),
                        page == 0 ? PlanSummaries.of(cluster).orElse(null) : null))
                .toList();
    }

    static List<ClassChanges> classChanges(Cluster cluster) {
        List<ClassChange> changes = cluster.servers().stream()
                .flatMap(server -> server.apps().stream())
                .filter(App::classIsNew)
                .map(app -> new ClassChange(
                        app.id(),
                        app.appClass(),
                        app.demand().latestMhz(),
                        app.demand().windowChangeMhz(cluster.window())))
                .toList();
        return pages(changes, CHANGES_PER_RECORD).stream()
                .map(page -> new ClassChanges(cluster.id(), cluster.nowMs(), page))
                .toList();
    }

    private static <T> List<List<T>> pages(List<T> items, int size) {
        return IntStream.iterate(0, from -> from < items.size(), from -> from + size)
                .mapToObj(from -> items.subList(from, Math.min(items.size(), from + size)))
                .toList();
    }

    private static ServerStatus describe(Cluster cluster, Server server) {
        double demand = server.load().demandMhz();
        String why = ServerExplanations.of(cluster, server);
        return new ServerStatus(
                server.id(),
                server.power().state(),
                server.silent(),
                server.drained(),
                ServerExplanations.drainBlocked(server),
                server.power().is(PowerState.AWAKE)
                        ? server.spec().region(demand).number()
                        : 0,
                demand,
                server.spec().capacityMhz(),
                server.load().reserved().memoryMib(),
                server.power().is(PowerState.ASLEEP)
                        ? server.spec().profile().getSleepWatts()
                        : server.spec().watts(demand),
                server.apps().size(),
                why.length() > EXPLANATION_CHARS ? why.substring(0, EXPLANATION_CHARS - 1) + "…" : why,
                server.incoming().size(),
                ServerExplanations.knownEmpty(server),
                server.reports().inDoubt() || ServerDoubts.describe(server).isPresent());
    }
}
