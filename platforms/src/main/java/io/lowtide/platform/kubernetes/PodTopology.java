package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.PodAffinityTerm;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraint;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rules between pods, as the scheduler would judge them for a pod's replacement: affinity, anti-affinity, host ports and spread. */
final class PodTopology {
    static final String SPREAD = "its topology spread";

    private final ClusterSnapshot cluster;
    private final PodFacts pod;
    private final Map<String, String> moved;
    private final List<Rule> rules = new ArrayList<>();

    /** The cause follows "ruled out by". */
    private record Rule(String cause, Predicate<WatchedNode> allows) {}

    /** The pod itself is taken to be gone from its node, and that node to be cordoned. Others are taken to have moved to the given nodes. */
    PodTopology(ClusterSnapshot cluster, PodFacts pod, Map<String, String> moved) {
        this.cluster = cluster;
        this.pod = pod;
        this.moved = moved;
        addRepelling();
        for (PodAffinityTerm term : pod.rules().antiAffinity()) {
            keepOut(
                    "its anti-affinity",
                    term.getTopologyKey(),
                    domains(term.getTopologyKey(), placed(term).filter(other -> selects(term, pod, other))));
        }
        addAffinity();
        pod.rules().spread().forEach(this::addSpread);
    }

    boolean restricts() {
        return !rules.isEmpty();
    }

    Optional<String> bar(WatchedNode node) {
        return rules.stream()
                .filter(rule -> !rule.allows().test(node))
                .findFirst()
                .map(Rule::cause);
    }

    /** A selector of namespaces is taken to select all. For an anti-affinity, that bars too much, but never too little. */
    static boolean selects(PodAffinityTerm term, PodFacts owner, PodFacts other) {
        boolean inNamespace = term.getNamespaceSelector() != null
                || (term.getNamespaces().isEmpty()
                        ? owner.namespace().equals(other.namespace())
                        : term.getNamespaces().contains(other.namespace()));
        return inNamespace && Selectors.matches(term.getLabelSelector(), other.labels());
    }

    private Stream<PodFacts> placed(PodAffinityTerm term) {
        boolean ownNamespace =
                term.getNamespaceSelector() == null && term.getNamespaces().isEmpty();
        return cluster.mayMatch(term.getLabelSelector(), ownNamespace ? pod.namespace() : null)
                .filter(other -> !other.uid().equals(pod.uid()));
    }

    private @Nullable WatchedNode nodeOf(PodFacts other) {
        return cluster.nodes.get(moved.getOrDefault(other.id(), other.node()));
    }

    private Set<String> domains(String key, Stream<PodFacts> pods) {
        return pods.flatMap(other -> Stream.ofNullable(nodeOf(other)))
                .flatMap(node -> Stream.ofNullable(node.labels().get(key)))
                .collect(Collectors.toSet());
    }

    private void keepOut(String cause, String key, Set<String> domains) {
        if (!domains.isEmpty()) {
            rules.add(new Rule(cause, node -> !domains.contains(node.labels().get(key))));
        }
    }

    private void addRepelling() {
        Map<String, Set<String>> domainsByKey = new TreeMap<>();
        Set<String> portsTaken = new HashSet<>();
        for (PodFacts other : cluster.mayRepel(pod)) {
            WatchedNode node = nodeOf(other);
            if (node == null || other.uid().equals(pod.uid())) {
                continue;
            }
            for (PodAffinityTerm term : other.rules().antiAffinity()) {
                if (node.labels().containsKey(term.getTopologyKey()) && selects(term, other, pod)) {
                    domainsByKey
                            .computeIfAbsent(term.getTopologyKey(), unused -> new HashSet<>())
                            .add(node.labels().get(term.getTopologyKey()));
                }
            }
            for (PodRules.HostPort port : pod.rules().hostPorts()) {
                if (other.rules().hostPorts().stream().anyMatch(port::clashesWith)) {
                    portsTaken.add(node.name());
                }
            }
        }
        domainsByKey.forEach((key, domains) -> keepOut("another pod's anti-affinity", key, domains));
        if (!portsTaken.isEmpty()) {
            rules.add(new Rule("its host port", node -> !portsTaken.contains(node.name())));
        }
    }

    /** Only a pod that matches all terms counts. The first pod of a group with affinity to itself may go anywhere. */
    private void addAffinity() {
        List<PodAffinityTerm> terms = pod.rules().affinity();
        Predicate<PodFacts> wanted = other -> terms.stream().allMatch(term -> selects(term, pod, other));
        Map<String, Set<String>> domainsByKey = new HashMap<>();
        for (PodAffinityTerm term : terms) {
            String key = term.getTopologyKey();
            domainsByKey.put(key, domains(key, placed(term).filter(wanted)));
        }
        boolean first = domainsByKey.values().stream().allMatch(Set::isEmpty) && wanted.test(pod);
        domainsByKey.forEach((key, domains) -> rules.add(new Rule(
                "its affinity to other pods",
                node -> node.labels().containsKey(key)
                        && (first || domains.contains(node.labels().get(key))))));
    }

    /** Unless the rule honours taints, a cordoned or sleeping node is a domain too, and its 0 pods limit the other domains. */
    private void addSpread(TopologySpreadConstraint rule) {
        String key = rule.getTopologyKey();
        Map<String, Integer> counts = new HashMap<>();
        Set<String> counted = new HashSet<>();
        for (WatchedNode node : cluster.nodes.values()) {
            if (isDomain(rule, node)) {
                counted.add(node.name());
                counts.put(node.labels().get(key), 0);
            }
        }
        Map<String, Integer> uncounted = new HashMap<>();
        for (PodFacts other :
                cluster.mayMatch(rule.getLabelSelector(), pod.namespace()).toList()) {
            WatchedNode node = nodeOf(other);
            if (node != null && !other.terminating() && !other.uid().equals(pod.uid()) && isSpreadWith(rule, other)) {
                if (counted.contains(node.name())) {
                    counts.merge(node.labels().get(key), 1, Integer::sum);
                } else {
                    uncounted.merge(node.name(), 1, Integer::sum);
                }
            }
        }
        int least = least(rule, counts);
        int self = Selectors.matches(rule.getLabelSelector(), pod.labels()) ? 1 : 0;
        rules.add(new Rule(SPREAD, node -> {
            String domain = node.labels().get(key);
            if (domain == null) {
                return false;
            }
            Integer own = uncounted.get(node.name());
            if (own == null) {
                return counts.getOrDefault(domain, 0) + self - least <= rule.getMaxSkew();
            }
            // A node takes the pod only once it is open, and then its pods count, also towards the least.
            Map<String, Integer> opened = new HashMap<>(counts);
            return opened.merge(domain, own, Integer::sum) + self - least(rule, opened) <= rule.getMaxSkew();
        }));
    }

    private static int least(TopologySpreadConstraint rule, Map<String, Integer> counts) {
        return counts.size() < requireNonNullElse(rule.getMinDomains(), 1) ? 0 : Collections.min(counts.values());
    }

    private boolean isDomain(TopologySpreadConstraint rule, WatchedNode node) {
        return pod.rules().spread().stream().allMatch(each -> node.labels().containsKey(each.getTopologyKey()))
                && ("Ignore".equals(rule.getNodeAffinityPolicy()) || pod.rules().selects(node))
                && (!"Honor".equals(rule.getNodeTaintsPolicy()) || toleratesTaints(node));
    }

    private boolean toleratesTaints(WatchedNode node) {
        return pod.rules().untolerated(node.hardTaints()).isEmpty()
                && (!node.name().equals(pod.node())
                        || Selectors.tolerates(pod.rules().tolerations(), WatchedNode.CORDON));
    }

    /** Kubernetes 1.34 counts no pod for an empty selector. Its API says all, so Lowtide counts them, which bars more. */
    private boolean isSpreadWith(TopologySpreadConstraint rule, PodFacts other) {
        return Selectors.matches(rule.getLabelSelector(), other.labels())
                && rule.getMatchLabelKeys().stream()
                        .allMatch(key -> !pod.labels().containsKey(key)
                                || Objects.equals(
                                        pod.labels().get(key), other.labels().get(key)));
    }
}
