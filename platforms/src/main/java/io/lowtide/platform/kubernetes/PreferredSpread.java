package io.lowtide.platform.kubernetes;

import java.util.HashMap;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps a workload as spread as it prefers and the open nodes allow. Lowtide's steering outweighs such a preference in
 * the scheduler, so the plan itself must keep it. It never bars the last node that has room, and wakes none.
 */
final class PreferredSpread {
    static final String CAUSE = "its preferred spread";

    private final ClusterSnapshot cluster;
    private final Map<String, Map<String, Double>> requestedByNode = new HashMap<>();

    PreferredSpread(ClusterSnapshot cluster) {
        this.cluster = cluster;
    }

    /** The given bars, and the nodes on which the pod would be less spread than on an open one that has room for it. */
    Map<String, String> addTo(Map<String, String> hardBars, PodFacts pod) {
        Map<String, String> bars = hardBars;
        for (PodRules.Preference wish : pod.rules().preferences()) {
            Map<String, Long> counts = cluster.mayMatch(wish.selector(), pod.namespace())
                    .filter(other -> !other.uid().equals(pod.uid())
                            && !other.terminating()
                            && Selectors.matches(wish.selector(), other.labels()))
                    .flatMap(other -> Stream.ofNullable(cluster.nodes.get(other.node())))
                    .flatMap(node -> Stream.ofNullable(node.labels().get(wish.topologyKey())))
                    .collect(Collectors.groupingBy(domain -> domain, Collectors.counting()));
            if (counts.isEmpty()) {
                continue;
            }
            ToLongFunction<WatchedNode> count =
                    node -> counts.getOrDefault(node.labels().getOrDefault(wish.topologyKey(), ""), 0L);
            long least = least(count, bars, pod);
            bars = new HashMap<>(bars);
            for (WatchedNode node : cluster.nodes.values()) {
                if (count.applyAsLong(node) - least >= wish.maxSkew()) {
                    bars.putIfAbsent(node.name(), CAUSE);
                }
            }
        }
        return bars;
    }

    /** The lowest count among the other nodes that could take the pod now. */
    private long least(ToLongFunction<WatchedNode> count, Map<String, String> bars, PodFacts pod) {
        long least = Long.MAX_VALUE;
        for (WatchedNode node : cluster.nodes.values()) {
            if (count.applyAsLong(node) < least
                    && node.open()
                    && !node.name().equals(pod.node())
                    && !bars.containsKey(node.name())
                    && hasRoom(node, pod)) {
                least = count.applyAsLong(node);
            }
        }
        return least;
    }

    private boolean hasRoom(WatchedNode node, PodFacts pod) {
        Map<String, Double> taken =
                requestedByNode.computeIfAbsent(node.name(), name -> cluster.requestedOn(name, unused -> true));
        return Amounts.lacking(pod.requests(), node.allocatable(), taken).isEmpty();
    }
}
