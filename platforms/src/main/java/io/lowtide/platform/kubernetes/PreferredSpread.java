package io.lowtide.platform.kubernetes;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps a workload as spread as it prefers, over the nodes that stay on. Lowtide's steering outweighs such a preference in
 * the scheduler, so it must steer to a node that keeps it. The plan does not know of it, so it keeps no node on.
 */
record PreferredSpread(ClusterSnapshot cluster) {
    /** The planned target, unless the pod would be less spread there than on another node that has room for it. */
    String targetFor(PodFacts pod, String planned) {
        if (pod.rules().preferences().isEmpty() || !cluster.nodes.containsKey(planned)) {
            return planned;
        }
        Map<String, String> bars = new NodeFit(cluster).bars(pod);
        List<WatchedNode> candidates = cluster.nodes.values().stream()
                .filter(node -> node.name().equals(planned)
                        || (node.open()
                                && !node.name().equals(pod.node())
                                && !bars.containsKey(node.name())
                                && hasRoom(node, pod)
                                && inUse(node)))
                .toList();
        for (PodRules.Preference wish : pod.rules().preferences()) {
            candidates = mostSpread(candidates, wish, pod);
        }
        return candidates.stream()
                .map(WatchedNode::name)
                .min(Comparator.comparing((String name) -> !name.equals(planned))
                        .thenComparingInt(name -> cluster.on(name).size()))
                .orElse(planned);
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

    /** A node that is empty and may sleep would only be emptied again, and the pod would go back and forth. */
    private boolean inUse(WatchedNode node) {
        return cluster.on(node.name()).stream().anyMatch(pod -> !pod.ownLoad() && !pod.terminating())
                || KubernetesHostRules.of(node, cluster, "", Set.of())
                        .firstDuty()
                        .isPresent();
    }
}
