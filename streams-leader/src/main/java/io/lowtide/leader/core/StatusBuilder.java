package io.lowtide.leader.core;

import io.lowtide.avro.ClassChange;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.leader.policy.Headroom;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ClassCounts;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Units;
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
            double awakeWatts = server.spec().watts(counts.demandMhz());
            demandMhz += counts.demandMhz();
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
                regions[server.spec().region(counts.demandMhz()).number() - 1]++;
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
                .mapToObj(page ->
                        new ServerStatusPage(cluster.id(), cluster.nowMs(), page, pages.size(), pages.get(page)))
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
        String why = explain(cluster, server, demand);
        return new ServerStatus(
                server.id(),
                server.power().state(),
                server.silent(),
                server.drained(),
                drainBlocked(server),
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
                why.length() > EXPLANATION_CHARS ? why.substring(0, EXPLANATION_CHARS - 1) + "…" : why);
    }

    private static boolean drainBlocked(Server server) {
        return server.escalations().seenNow(ReasonCode.DRAIN_BLOCKED.name());
    }

    private static String explain(Cluster cluster, Server server, double demandMhz) {

        if (!server.power().is(PowerState.AWAKE)) {
            return switch (server.power().state()) {
                case WAKING -> "Waking: the outcome of the wake is awaited.";
                case FALLING_ASLEEP -> "Told to sleep: the outcome is awaited.";
                default ->
                    server.drained()
                            ? "Asleep and drained: it will not be woken."
                            : server.backoff().active()
                                    ? "Asleep: its last wake failed, so it is passed over for a while."
                                    : "Asleep.";
            };
        }
        if (server.silent()) {
            return "Silent: "
                    + (server.reports().heardMs() < 0
                            ? "it has not reported"
                            : "its last report was "
                                    + Units.seconds(
                                            cluster.nowMs() - server.reports().heardMs()) + " ago")
                    + ", so it is neither a target nor put to sleep.";
        }
        if (server.drained() && server.vacant()) {
            return "Drained: it holds nothing, and is left to the operator.";
        }
        boolean overloaded = demandMhz > server.spec().capacityMhz();
        return (overloaded
                        ? "Overloaded: "
                        : drainBlocked(server) ? "Drain blocked: " : server.drained() ? "Draining: " : "Awake: ")
                + cause(cluster, server) + ".";
    }

    private static String cause(Cluster cluster, Server server) {
        long leaving =
                server.apps().stream().filter(app -> app.action() != null).count();
        if (cluster.paused()) {
            return "the cluster is paused";
        }
        if (leaving > 0 && (server.statusText().isEmpty() || !server.drained())) {
            return Units.count((int) leaving, "application") + (leaving == 1 ? " is" : " are") + " about to leave";
        }
        if (server.drained()) {
            return server.statusText().isEmpty()
                    ? "it waits after an action that did not succeed"
                    : server.statusText();
        }
        return Policy.of(cluster)
                .explainInaction(server)
                .orElse(server.statusText().isEmpty() ? "actions are under way on it" : server.statusText());
    }
}
