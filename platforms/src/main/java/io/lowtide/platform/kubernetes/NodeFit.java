package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.NodeSelector;
import io.fabric8.kubernetes.api.model.Toleration;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says on which nodes a pod could not run, once they are up and open. Room is judged apart. For one thread. */
final class NodeFit {
    static final String HOST_NAME = "kubernetes.io/hostname";

    private final ClusterSnapshot cluster;

    private final Map<Shape, Map<String, String>> barsByShape = new HashMap<>();

    /** The parts of a pod's spec that decide which nodes suit it, regardless of the other pods there. */
    private record Shape(
            Map<String, String> nodeSelector,
            @Nullable NodeSelector nodeAffinity,
            List<Toleration> tolerations,
            List<List<Storage.Volume>> volumes,
            Set<String> resources,
            boolean claimsDevices) {}

    NodeFit(ClusterSnapshot cluster) {
        this.cluster = cluster;
    }

    /** The nodes that a pod cannot run on, each with the cause as a noun phrase. Similar pods mostly share one map. */
    Map<String, String> bars(PodFacts pod) {
        return bars(pod, Map.of());
    }

    private Map<String, String> bars(PodFacts pod, Map<String, String> moved) {
        PodRules rules = pod.rules();
        Shape shape = new Shape(
                rules.nodeSelector(),
                rules.nodeAffinity(),
                rules.tolerations(),
                cluster.storage.choicesFor(pod),
                pod.requests().keySet(),
                rules.claimsDevices());
        Map<String, String> fixed =
                barsByShape.computeIfAbsent(shape, unused -> barsBy(node -> bar(rules, shape, node)));
        PodTopology topology = new PodTopology(cluster, pod, moved);
        return topology.restricts()
                ? barsBy(node -> Optional.ofNullable(fixed.get(node.name())).or(() -> topology.bar(node)))
                : fixed;
    }

    private Map<String, String> barsBy(Function<WatchedNode, Optional<String>> rule) {
        Map<String, String> bars = new HashMap<>();
        cluster.nodes.values().forEach(node -> rule.apply(node).ifPresent(cause -> bars.put(node.name(), cause)));
        return bars;
    }

    private Optional<String> bar(PodRules rules, Shape shape, WatchedNode node) {
        if (!rules.selects(node)) {
            return Optional.of("its node selector or affinity");
        }
        if (shape.claimsDevices() && !cluster.hasDevices(node) && cluster.showsDevices()) {
            return Optional.of("its claim for a device");
        }
        if (!shape.volumes().stream().allMatch(choices -> choices.stream().anyMatch(volume -> volume.reaches(node)))) {
            return Optional.of("the node affinity of its volume");
        }
        return rules.untolerated(node.lastingTaints())
                .map(taint -> WatchedNode.same(taint, WatchedNode.CORDON)
                        ? "a cordon that is not Lowtide's"
                        : "the taint " + taint.getKey())
                .or(() -> shape.resources().stream()
                        .filter(name -> !node.allocatable().containsKey(name))
                        .sorted()
                        .findFirst()
                        .map(name -> "its request for " + name));
    }

    /**
     * By pod of a node, why no other node would take it. The pods leave one after the other, since where one goes may
     * rule the next one out.
     */
    Map<String, Problem> stranded(List<PodFacts> leaving) {
        Map<String, Problem> stranded = new HashMap<>();
        Map<String, String> moved = new HashMap<>();
        for (PodFacts pod : leaving) {
            Optional<String> local = pod.volumeClaims().stream()
                    .filter(claim -> cluster.storage
                            .volumeOf(pod, claim)
                            .filter(Storage.Volume::onNode)
                            .isPresent())
                    .findFirst();
            if (local.isPresent()) {
                stranded.put(
                        pod.id(),
                        new Problem("it has local data in the volume claim " + local.get(), Remedy.MEND_OR_ACCEPT));
                continue;
            }
            Map<String, String> bars = bars(pod, moved);
            Optional<WatchedNode> place = cluster.nodes.values().stream()
                    .filter(node -> !node.name().equals(pod.node()) && !bars.containsKey(node.name()))
                    .findFirst();
            if (place.isPresent()) {
                moved.put(pod.id(), place.get().name());
            } else if (cluster.nodes.size() > 1) {
                Set<String> causes = bars.entrySet().stream()
                        .filter(bar -> !bar.getKey().equals(pod.node()))
                        .map(Map.Entry::getValue)
                        .collect(Collectors.toCollection(TreeSet::new));
                stranded.put(
                        pod.id(),
                        new Problem(
                                Require.oneLine("every other node is ruled out by " + String.join(" or ", causes)),
                                causes.contains(PodTopology.SPREAD)
                                        ? new Remedy(
                                                "Give the spread nodeTaintsPolicy: Honor, or whenUnsatisfiable: ScheduleAnyway",
                                                "Its pods may then be spread over fewer nodes or zones")
                                        : Remedy.MEND_OR_ACCEPT));
            }
        }
        return stranded;
    }

    /** The groups of which no two pods may share a node. With them, a plan does not send two to one node at once. */
    static List<String> apartGroups(PodFacts pod) {
        return Stream.concat(
                        pod.rules().hostPorts().stream()
                                .filter(port -> port.address().isEmpty())
                                .map(port -> "host port " + port.number() + "/" + port.protocol()),
                        pod.rules().antiAffinity().stream()
                                .filter(term ->
                                        term.getTopologyKey().equals(HOST_NAME) && PodTopology.selects(term, pod, pod))
                                .map(term -> "of the controller " + pod.family()))
                .distinct()
                .limit(Limits.RULES_PER_APP)
                .toList();
    }
}
