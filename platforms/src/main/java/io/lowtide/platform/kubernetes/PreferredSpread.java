package io.lowtide.platform.kubernetes;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps a workload as spread as it prefers, over the nodes that stay on. Lowtide's steering outweighs such a preference in
 * the scheduler, so it must steer to a node that keeps it. The plan knows only of its {@link #groups}.
 * A workload without a preference is only kept from having all its pods on one node, as the scheduler's default would.
 *
 * @param emptiedNodesSleep so that an empty node which is open is one that the leader keeps on, such as the spare
 */
record PreferredSpread(ClusterSnapshot cluster, boolean emptiedNodesSleep) {
    /**
     * The anti-affinities that a plan keeps too: that the pods of one controller are on different nodes or in different zones.
     * One whose pods may run in too few of those would keep every node on, and is left out. So is a topology spread, which asks only for evenness.
     */
    static Map<String, Boolean> groups(ClusterSnapshot cluster, PodFacts pod, Set<String> barredNodes) {
        Map<String, Boolean> groups = new HashMap<>();
        for (PodRules.Preference wish : pod.rules().preferences()) {
            boolean zones = wish.topologyKey().equals(Storage.ZONE);
            int pods = cluster.family(pod).size();
            if ((zones || wish.topologyKey().equals(NodeFit.HOST_NAME))
                    && wish.antiAffinity()
                    && Selectors.matches(wish.selector(), pod.labels())
                    && pods > 1
                    && pods <= (zones ? zones(cluster, barredNodes) : cluster.nodes.size() - barredNodes.size())) {
                groups.put("of the controller " + pod.family() + (zones ? " by zone" : " by node"), zones);
            }
        }
        return groups;
    }

    private static long zones(ClusterSnapshot cluster, Set<String> barredNodes) {
        return cluster.nodes.values().stream()
                .filter(node -> !barredNodes.contains(node.name()))
                .flatMap(node -> Stream.ofNullable(node.labels().get(Storage.ZONE)))
                .distinct()
                .count();
    }

    /** The planned target, unless the pod would be less spread there than on another node that has room for it. */
    String targetFor(PodFacts pod, String planned) {
        boolean prefers = !pod.rules().preferences().isEmpty();
        if (!cluster.nodes.containsKey(planned) || !(prefers || holdsAllOthers(planned, pod))) {
            return planned;
        }
        Map<String, String> bars = new NodeFit(cluster).bars(pod);
        List<WatchedNode> candidates = cluster.nodes.values().stream()
                .filter(node -> node.name().equals(planned)
                        || (node.open()
                                && !node.name().equals(pod.node())
                                && !bars.containsKey(node.name())
                                && hasRoom(node, pod)
                                && (emptiedNodesSleep || inUse(node))))
                .toList();
        for (PodRules.Preference wish : pod.rules().preferences()) {
            candidates = mostSpread(candidates, wish, pod);
        }
        return candidates.stream()
                .min(Comparator.comparing((WatchedNode node) -> node.name().equals(planned) != prefers)
                        .thenComparing(node -> !inUse(node))
                        .thenComparingInt(node -> cluster.on(node.name()).size()))
                .map(WatchedNode::name)
                .orElse(planned);
    }

    private boolean holdsAllOthers(String node, PodFacts pod) {
        List<PodFacts> others = cluster.family(pod).stream()
                .filter(other -> !other.uid().equals(pod.uid()))
                .toList();
        return !others.isEmpty()
                && others.stream().allMatch(other -> other.node().equals(node));
    }

    private List<WatchedNode> mostSpread(List<WatchedNode> nodes, PodRules.Preference wish, PodFacts pod) {
        Map<String, Long> counts = cluster.mayMatch(wish.selector(), pod.namespace())
                .filter(other -> !other.uid().equals(pod.uid())
                        && !other.terminating()
                        && Selectors.matches(wish.selector(), other.labels()))
                .flatMap(other -> Stream.ofNullable(cluster.nodes.get(other.node())))
                .flatMap(node -> Stream.ofNullable(node.labels().get(wish.topologyKey())))
                .collect(Collectors.groupingBy(domain -> domain, Collectors.counting()));
        ToLongFunction<WatchedNode> count =
                node -> counts.getOrDefault(node.labels().getOrDefault(wish.topologyKey(), ""), 0L);
        long least = nodes.stream().mapToLong(count).min().orElse(0);
        return nodes.stream()
                .filter(node -> count.applyAsLong(node) - least < wish.maxSkew())
                .toList();
    }

    private boolean hasRoom(WatchedNode node, PodFacts pod) {
        return Amounts.lacking(pod.requests(), node.allocatable(), cluster.requestedOn(node.name(), unused -> true))
                .isEmpty();
    }

    /** Where emptied nodes stay on, a pod that is steered to one would go back and forth. */
    private boolean inUse(WatchedNode node) {
        return cluster.on(node.name()).stream().anyMatch(pod -> !pod.ownLoad() && !pod.terminating())
                || KubernetesHostRules.of(node, cluster, "", Set.of())
                        .firstDuty()
                        .isPresent();
    }
}
