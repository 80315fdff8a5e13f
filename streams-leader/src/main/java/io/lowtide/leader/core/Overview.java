package io.lowtide.leader.core;

import io.lowtide.avro.ClassChange;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.state.ClusterState;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.policy.Headroom;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.Census;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The records in which the leader shows what it sees, and says why. */
final class Overview {
    private static final int SERVERS_PER_PAGE = 500;
    private static final int CHANGES_PER_RECORD = 1000;
    /** With the longest names, a page still fits in a record. */
    private static final int EXPLANATION_CHARS = 500;

    private Overview() {}

    static ClusterStatus status(Cluster cluster) {
        ClusterState state = cluster.state();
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
            Census census = server.census();
            double awakeWatts = server.watts(census.demandMhz());
            demandMhz += census.demandMhz();
            allAwakeWatts += awakeWatts;
            estimated |= server.profile().getWattsEstimated();
            census.addClassesTo(classes);
            if (server.power() == PowerState.ASLEEP) {
                asleep++;
                watts += server.profile().getSleepWatts();
                continue;
            }
            watts += awakeWatts;
            if (server.confirmed()) {
                regions[
                        server.hardware()
                                        .region(census.demandMhz(), server.speed())
                                        .number()
                                - 1]++;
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
        status.setTicks(state.getTicks());
        status.setLastSequence(state.getSequence());
        status.setPolicy(cluster.settings().getPolicy());
        status.setIntervalSeconds(cluster.settings().getIntervalSeconds());
        status.setReportEveryIntervals(cluster.settings().getReportEveryIntervals());
        status.setPaused(state.getPaused());
        status.setServersAwake(cluster.servers().size() - asleep);
        status.setServersByRegion(Arrays.stream(regions).boxed().toList());
        status.setAppsByClass(Arrays.stream(classes).boxed().toList());
        status.setPendingActions(cluster.pending().size());
        status.setOverloadPercent(Headroom.overloadPercent(cluster));
        status.setHeadroomSigmas(Headroom.sigmas(cluster));
        return status;
    }

    static List<ServerStatusPage> serverPages(Cluster cluster) {
        List<ServerStatus> servers = cluster.servers().stream()
                .sorted(Comparator.comparing((Server server) -> server.power() == PowerState.ASLEEP)
                        .thenComparingDouble(server -> server.hardware().cpuMhz())
                        .thenComparingDouble(server -> server.hardware()
                                .boundaries()
                                .availableShare(server.held().nowMhz() / server.capacityMhz())))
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
                .filter(app ->
                        app.state().getClassChangedPlan() == cluster.state().getPlans() - 1)
                .map(app -> new ClassChange(
                        app.id(),
                        app.state().getAppClass(),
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
        double demand = server.demandMhz();
        String why = explain(cluster, server, demand);
        return new ServerStatus(
                server.id(),
                server.power(),
                server.silent(),
                server.state().getDrained(),
                drainBlocked(cluster, server),
                server.power() == PowerState.AWAKE
                        ? server.hardware().region(demand, server.speed()).number()
                        : 0,
                demand,
                server.capacityMhz(),
                server.held().memoryMib(),
                server.power() == PowerState.ASLEEP ? server.profile().getSleepWatts() : server.watts(demand),
                server.apps().size(),
                why.length() > EXPLANATION_CHARS ? why.substring(0, EXPLANATION_CHARS - 1) + "…" : why);
    }

    private static boolean drainBlocked(Cluster cluster, Server server) {
        return server.state().getEscalations().getOrDefault(ReasonCode.DRAIN_BLOCKED.name(), -1L) == cluster.nowMs();
    }

    private static String explain(Cluster cluster, Server server, double demandMhz) {
        ServerState state = server.state();
        if (server.power() != PowerState.AWAKE) {
            return switch (server.power()) {
                case WAKING -> "Waking: the outcome of the wake is awaited.";
                case FALLING_ASLEEP -> "Told to sleep: the outcome is awaited.";
                default ->
                    state.getDrained()
                            ? "Asleep and drained: it will not be woken."
                            : server.backingOff()
                                    ? "Asleep: its last wake failed, so it is passed over for a while."
                                    : "Asleep.";
            };
        }
        if (server.silent()) {
            return "Silent: "
                    + (state.getHeardMs() < 0
                            ? "it has not reported"
                            : "its last report was " + Words.seconds(cluster.nowMs() - state.getHeardMs()) + " ago")
                    + ", so it is neither a target nor put to sleep.";
        }
        if (state.getDrained() && server.vacant()) {
            return "Drained: it holds nothing, and is left to the operator.";
        }
        boolean overloaded = demandMhz > server.capacityMhz();
        return (overloaded
                        ? "Overloaded: "
                        : drainBlocked(cluster, server)
                                ? "Drain blocked: "
                                : state.getDrained() ? "Draining: " : "Awake: ")
                + cause(cluster, server, overloaded) + ".";
    }

    private static String cause(Cluster cluster, Server server, boolean overloaded) {
        long leaving =
                server.apps().stream().filter(app -> app.action() != null).count();
        if (cluster.state().getPaused()) {
            return "the cluster is paused";
        }
        if (leaving > 0 && (server.note().isEmpty() || !server.state().getDrained())) {
            return Words.count((int) leaving, "application") + (leaving == 1 ? " is" : " are") + " about to leave";
        }
        if (server.state().getDrained()) {
            return server.note().isEmpty() ? "it waits after an action that did not succeed" : server.note();
        }
        if (cluster.settings().getPolicy() == PolicyName.NONE) {
            return "the policy is none, which moves nothing";
        }
        if (overloaded
                && !(Policy.of(cluster) instanceof Policy.Managing policy
                        && policy.trouble(server).isPresent())
                && cluster.settings().getPolicy() == PolicyName.ADAPTIVE) {
            return "its demand looks like a passing spike, since its applications' level is "
                    + Words.mhz(server.held().meanMhz());
        }
        return server.note().isEmpty() ? "actions are under way on it" : server.note();
    }
}
