package io.lowtide.platform.kubernetes;

import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.KnownServers;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Scheduler;
import io.lowtide.platform.prometheus.PrometheusHistory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The nodes that are Ready as servers, and their pods as guests. DaemonSet and static pods are a node's own load. */
final class KubernetesObserver implements ClusterObserver {
    /** A node stays Ready for up to 55 s after it has lost power, by the controller manager's defaults. */
    private static final Duration LAG = Duration.ofSeconds(90);

    final PodUsage usage;
    final Evictions evictions;

    private final ApiServer api;
    private final Timing timing;
    private final ClusterWatch watch;
    private final KubernetesOptions options;
    private final KubernetesScheduler scheduler;
    private final FormerStores formerStores = new FormerStores();

    KubernetesObserver(
            ApiServer api, KubernetesOptions options, @Nullable PrometheusHistory prometheus, Timing timing) {
        this.api = api;
        this.options = options;
        this.timing = timing;
        watch = new ClusterWatch(api, options.choices(), options.unknowns());
        usage = new PodUsage(api, prometheus);
        scheduler = new KubernetesScheduler(api, watch, options, timing);
        evictions = scheduler.evictions;
    }

    @Override
    public List<HostReading> read() {
        ClusterSnapshot cluster = watch.current();
        usage.refresh(cluster);
        evictions.controllers.refresh(cluster);
        return read(cluster, cluster.nodes.keySet());
    }

    @Override
    public List<HostReading> inspect(Set<String> serverIds) {
        return read(watch.current(), serverIds);
    }

    private List<HostReading> read(ClusterSnapshot cluster, Set<String> names) {
        NodeFit fit = new NodeFit(cluster);
        Set<String> starting = evictions.startingUids(cluster);
        Predicate<PodFacts> ownDisruption = evictions.ownDisruption(cluster);
        return cluster.nodes.values().stream()
                .filter(node -> node.ready() && names.contains(node.name()))
                .map(node -> read(node, cluster, fit, starting, ownDisruption))
                .toList();
    }

    /** A replacement is left out until its move has ended, since the leader keeps room for it under the old name. */
    private HostReading read(
            WatchedNode node,
            ClusterSnapshot cluster,
            NodeFit fit,
            Set<String> starting,
            Predicate<PodFacts> ownDisruption) {
        List<PodFacts> all = cluster.on(node.name());
        Map<String, Double> cores = usage.cores(node, all);
        List<PodFacts> pods = all.stream()
                .filter(pod -> !pod.ownLoad() && !starting.contains(pod.uid()))
                .toList();
        Map<String, List<Problem>> obstacles = options.rules().obstacles(pods, cluster, fit, ownDisruption);
        List<GuestReading> guests = new ArrayList<>();
        for (PodFacts pod : pods) {
            Problem obstacle = obstacles.getOrDefault(pod.id(), List.of()).stream()
                    .findFirst()
                    .or(() -> evictions.controllers.doubtOf(pod))
                    .orElse(null);
            // The barred nodes also limit where the pod could restart after its node is lost.
            Map<String, String> bars = fit.bars(pod);
            if (bars.containsKey(node.name())) {
                bars = new HashMap<>(bars);
                bars.remove(node.name());
            }
            guests.add(new GuestReading(
                    pod.id(),
                    pod.terminating() ? GuestState.IN_TRANSIT : GuestState.RUNNING,
                    cores.get(pod.id()),
                    0,
                    pod.requests().getOrDefault(Amounts.CPU, 0.0) / 1000,
                    pod.requests().getOrDefault(Amounts.MEMORY, 0.0),
                    KubernetesScheduler.mobility(
                            pod, PreferredSpread.groups(cluster, pod, bars.keySet()), obstacle, bars, endsSoon(pod)),
                    false,
                    usage.mib(pod)));
        }
        HostRules.Allocatable size =
                KubernetesHostRules.of(node, cluster, "", Set.of()).allocatable();
        return new HostReading(
                node.name(),
                size == null ? 0 : size.cores(),
                size == null ? 0 : size.memoryMib(),
                all.stream()
                        .filter(PodFacts::ownLoad)
                        .mapToDouble(pod -> cores.getOrDefault(pod.id(), 0.0))
                        .sum(),
                guests,
                Listing.VERIFIED,
                null);
    }

    /** A Job that has already run for long may well run for as long again. */
    private boolean endsSoon(PodFacts pod) {
        return pod.ownerKind().equals("Job")
                && Math.max(0, timing.nowMs() - pod.createdMs())
                        < options.jobWait().toMillis();
    }

    @Override
    public Map<String, HostRules> rules() {
        ClusterSnapshot cluster = watch.last();
        Set<String> starting = evictions.startingUids(cluster);
        Map<String, HostRules> rules = new TreeMap<>();
        cluster.nodes.forEach((name, node) -> {
            HostRules own =
                    KubernetesHostRules.of(node, cluster, options.rules().ownPod(), starting);
            rules.put(name, formerStores.dutyOf(node, cluster).map(own::with).orElse(own));
        });
        return rules;
    }

    @Override
    public KnownServers knownServers() {
        Set<String> names = watch.last().nodes.keySet();
        return names.isEmpty() ? KnownServers.UNKNOWN : new KnownServers(names, true);
    }

    /** An address or a UUID that several nodes report identifies none of them. */
    @Override
    public Map<String, MachineIdentity> identities() {
        Collection<WatchedNode> nodes = watch.last().nodes.values();
        Map<String, Long> givers = nodes.stream()
                .flatMap(node ->
                        Stream.concat(node.identity().hardwareIds().stream(), node.identity().networkNames().stream()))
                .collect(Collectors.groupingBy(id -> id, Collectors.counting()));
        UnaryOperator<Set<String>> unique = ids -> ids.stream()
                .filter(id -> givers.getOrDefault(id, 0L) == 1)
                .collect(Collectors.toCollection(TreeSet::new));
        return nodes.stream()
                .collect(Collectors.toMap(
                        WatchedNode::name,
                        node -> new MachineIdentity(
                                unique.apply(node.identity().hardwareIds()),
                                unique.apply(node.identity().networkNames()))));
    }

    @Override
    public Duration lag() {
        return LAG;
    }

    @Override
    public Optional<Scheduler> scheduler() {
        return Optional.of(scheduler);
    }

    @Override
    public Optional<String> bmcAddress(String serverId) {
        return watch.node(serverId)
                .map(node -> node.annotations().get(WatchedNode.BMC))
                .map(String::strip);
    }

    @Override
    public void close() {
        scheduler.close();

        api.close();
    }

    @Override
    public Optional<String> ownRecovery() {
        return Optional.of(
                "Kubernetes replaces the node's pods by itself, by default after five minutes, and Lowtide follows them. A StatefulSet's pods wait until the node is back, or is off and has the taint node.kubernetes.io/out-of-service.");
    }
}
