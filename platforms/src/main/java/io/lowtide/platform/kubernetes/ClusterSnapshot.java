package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The cluster at one moment, with the indexes over it. Immutable. */
final class ClusterSnapshot {
    private static final Map.Entry<String, String> ANY_LABEL = Map.entry("", "");

    /** Sorted by name. */
    final Map<String, WatchedNode> nodes = new TreeMap<>();

    /** By id. */
    final Map<String, PodFacts> pods = new HashMap<>();

    final Storage storage;

    /** Running pods that repel others, indexed by a label that a repelled pod must have, or else by ANY_LABEL. */
    private final Map<Map.Entry<String, String>, List<PodFacts>> repelling = new HashMap<>();

    private final Map<String, List<PodFacts>> byNode = new HashMap<>();
    private final Map<String, List<PodFacts>> byNamespace = new HashMap<>();
    private final Map<Map.Entry<String, String>, List<PodFacts>> byLabel = new HashMap<>();
    private final Map<String, List<PodFacts>> byFamily = new HashMap<>();
    private final Map<String, List<Budget>> budgets;
    private final Set<String> deviceNodes;
    private final Unknowns unknowns;

    /** A PodDisruptionBudget, and how many evictions it allows now. */
    record Budget(String namespace, String name, @Nullable LabelSelector selector, int allowed, List<String> unknown) {
        static Budget of(PodDisruptionBudget budget) {
            return new Budget(
                    budget.getMetadata().getNamespace(),
                    budget.getMetadata().getName(),
                    budget.getSpec().getSelector(),
                    budget.getStatus() == null
                            ? 0
                            : requireNonNullElse(budget.getStatus().getDisruptionsAllowed(), 0),
                    UnknownFields.in(budget.getSpec()));
        }
    }

    /** The device nodes are those that offer devices to resource claims. */
    ClusterSnapshot(
            Collection<WatchedNode> nodes,
            Collection<PodFacts> pods,
            Collection<Budget> budgets,
            Storage storage,
            Collection<String> deviceNodes,
            Unknowns unknowns) {
        nodes.forEach(node -> this.nodes.put(node.name(), node));
        for (PodFacts pod : pods) {
            this.pods.put(pod.id(), pod);
            add(byNode, pod.node(), pod);
            add(byNamespace, pod.namespace(), pod);
            if (!pod.terminating()) {
                add(byFamily, pod.family(), pod);
            }
            pod.labels().forEach((key, value) -> add(byLabel, Map.entry(key, value), pod));
            if (!pod.node().isEmpty()) {
                pod.rules().antiAffinity().forEach(term -> add(repelling, neededLabel(term.getLabelSelector()), pod));
                if (!pod.rules().hostPorts().isEmpty()) {
                    add(repelling, ANY_LABEL, pod);
                }
            }
        }
        // A report that lists the same guests in the same order costs the leader least.
        byNode.values().forEach(list -> list.sort(Comparator.comparing(PodFacts::id)));
        this.budgets = budgets.stream().collect(Collectors.groupingBy(Budget::namespace));
        this.storage = storage;
        this.deviceNodes = Set.copyOf(deviceNodes);
        this.unknowns = unknowns;
    }

    /** The same budgets, volumes and devices, with other nodes and pods. */
    ClusterSnapshot with(Collection<WatchedNode> otherNodes, Collection<PodFacts> otherPods) {
        return new ClusterSnapshot(
                otherNodes,
                otherPods,
                budgets.values().stream().flatMap(List::stream).toList(),
                storage,
                deviceNodes,
                unknowns);
    }

    Optional<Problem> unknownOf(WatchedNode node) {
        return unknowns.in("the node " + node.name(), node.unknown());
    }

    /** A budget that is not understood may select any pod of its namespace. */
    Optional<Problem> unknownOf(PodFacts pod) {
        Optional<Problem> found = unknowns.in("its spec", pod.rules().unknown());
        for (Budget budget : budgets.getOrDefault(pod.namespace(), List.of())) {
            if (found.isEmpty() && !budget.unknown().isEmpty()) {
                found = unknowns.in(
                        "the disruption budget " + budget.namespace() + "/" + budget.name(), budget.unknown());
            }
        }
        return found.or(() -> pod.volumeClaims().stream()
                .flatMap(claim -> storage.volumeOf(pod, claim).stream()
                        .flatMap(volume -> unknowns.in("the volume of its claim " + claim, volume.unknown()).stream()))
                .findFirst());
    }

    /** A driver takes its devices back as it stops, so for a node that is down, what it had counts too. */
    boolean hasDevices(WatchedNode node) {
        return deviceNodes.contains(node.name())
                || node.shutdown().filter(ShutdownNote::devices).isPresent();
    }

    /** False if devices are not tied to single nodes, or Lowtide cannot read where they are. */
    boolean showsDevices() {
        return !deviceNodes.isEmpty() || nodes.values().stream().anyMatch(this::hasDevices);
    }

    /** Whether a pod is a store's, on a node of which the operator has not said that it holds no data. */
    boolean servesData(PodFacts pod) {
        if (pod.ties().store() == null) {
            return false;
        }
        WatchedNode node = nodes.get(pod.node());
        return node == null || !"true".equals(node.annotations().get(Stores.NO_DATA));
    }

    /** With an empty name, those that have no node. */
    List<PodFacts> on(String node) {
        return byNode.getOrDefault(node, List.of());
    }

    /** The pods of its controller that are not terminating. */
    List<PodFacts> family(PodFacts pod) {
        return byFamily.getOrDefault(pod.family(), List.of());
    }

    /** The pod of this name or, if that is gone, one that has the same controller by its name. */
    Optional<PodFacts> like(String podId) {
        // The names of a StatefulSet's pods differ in their number, and those of a ReplicaSet's in their last five
        // characters.
        Predicate<PodFacts> sibling =
                pod -> switch (pod.owner() == null ? "" : pod.owner().kind()) {
                    case "StatefulSet" -> pod.id().replaceFirst("\\d+$", "").equals(podId.replaceFirst("\\d+$", ""));
                    case "ReplicaSet" ->
                        pod.id().length() == podId.length() && pod.id().regionMatches(0, podId, 0, podId.length() - 5);
                    default -> false;
                };
        return Optional.ofNullable(pods.get(podId))
                .or(() -> pods.values().stream().filter(sibling).findFirst())
                .filter(pod -> pod.owner() != null);
    }

    List<Budget> budgetsOf(PodFacts pod) {
        return budgets.getOrDefault(pod.namespace(), List.of()).stream()
                .filter(budget -> Selectors.matches(budget.selector(), pod.labels()))
                .toList();
    }

    /** What the chosen pods of a node request. */
    Map<String, Double> requestedOn(String node, Predicate<PodFacts> chosen) {
        Map<String, Double> sum = new HashMap<>();
        on(node).stream().filter(chosen).forEach(pod -> Amounts.add(sum, pod.requests()));
        return sum;
    }

    private static <K> void add(Map<K, List<PodFacts>> index, K key, PodFacts pod) {
        index.computeIfAbsent(key, unused -> new ArrayList<>()).add(pod);
    }

    /** A label that all pods matching the selector have, or ANY_LABEL if the selector requires none. */
    private static Map.Entry<String, String> neededLabel(@Nullable LabelSelector selector) {
        return selector == null
                ? ANY_LABEL
                : selector.getMatchLabels().entrySet().stream().findFirst().orElse(ANY_LABEL);
    }

    /** A superset of the pods that a selector matches, found by index. A null namespace means all namespaces. */
    Stream<PodFacts> mayMatch(@Nullable LabelSelector selector, @Nullable String namespace) {
        Map.Entry<String, String> label = neededLabel(selector);
        if (label.equals(ANY_LABEL)) {
            return (namespace == null ? pods.values() : byNamespace.getOrDefault(namespace, List.of())).stream();
        }
        return byLabel.getOrDefault(label, List.of()).stream()
                .filter(pod -> namespace == null || pod.namespace().equals(namespace));
    }

    /** A superset of the pods that repel this one by anti-affinity or a host port. A pod may be listed twice. */
    List<PodFacts> mayRepel(PodFacts pod) {
        return Stream.concat(Stream.of(ANY_LABEL), pod.labels().entrySet().stream())
                .flatMap(label -> repelling.getOrDefault(label, List.of()).stream())
                .toList();
    }
}
