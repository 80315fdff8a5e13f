package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.NodeSelector;
import io.fabric8.kubernetes.api.model.PodAffinityTerm;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Taint;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraint;
import io.fabric8.kubernetes.api.model.WeightedPodAffinityTerm;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a pod may run, by its own spec. Similar pods have equal rules, so the consequences are worked out once.
 *
 * @param unknown see {@link UnknownFields}
 */
record PodRules(
        Map<String, String> nodeSelector,
        @Nullable NodeSelector nodeAffinity,
        List<Toleration> tolerations,
        List<HostPort> hostPorts,
        List<PodAffinityTerm> affinity,
        List<PodAffinityTerm> antiAffinity,
        List<TopologySpreadConstraint> spread,
        List<Preference> preferences,
        boolean claimsDevices,
        List<String> unknown) {

    /** A wish that no domain has more of the selected pods than another, by more than the skew. */
    record Preference(String topologyKey, @Nullable LabelSelector selector, int maxSkew, boolean antiAffinity) {}

    /** The address is empty for all of the node's. */
    record HostPort(int number, String protocol, String address) {
        boolean clashesWith(HostPort other) {
            return number == other.number
                    && protocol.equals(other.protocol)
                    && (address.isEmpty() || other.address.isEmpty() || address.equals(other.address));
        }
    }

    static PodRules of(PodSpec spec) {
        Affinity affinity = requireNonNullElseGet(spec.getAffinity(), Affinity::new);
        return new PodRules(
                Map.copyOf(spec.getNodeSelector()),
                affinity.getNodeAffinity() == null
                        ? null
                        : affinity.getNodeAffinity().getRequiredDuringSchedulingIgnoredDuringExecution(),
                List.copyOf(spec.getTolerations()),
                Stream.concat(
                                spec.getContainers().stream(),
                                spec.getInitContainers().stream().filter(PodRules::isSidecar))
                        .flatMap(container -> container.getPorts().stream())
                        .filter(port -> requireNonNullElse(port.getHostPort(), 0) > 0)
                        .map(port -> new HostPort(
                                port.getHostPort(),
                                requireNonNullElse(port.getProtocol(), "TCP"),
                                requireNonNullElse(port.getHostIP(), "").replaceFirst("^0\\.0\\.0\\.0$", "")))
                        .toList(),
                affinity.getPodAffinity() == null
                        ? List.of()
                        : affinity.getPodAffinity().getRequiredDuringSchedulingIgnoredDuringExecution(),
                affinity.getPodAntiAffinity() == null
                        ? List.of()
                        : affinity.getPodAntiAffinity().getRequiredDuringSchedulingIgnoredDuringExecution(),
                spec.getTopologySpreadConstraints().stream()
                        .filter(rule -> "DoNotSchedule".equals(rule.getWhenUnsatisfiable()))
                        .toList(),
                preferences(spec, affinity),
                !spec.getResourceClaims().isEmpty(),
                UnknownFields.in(spec));
    }

    /** Such an init container runs as long as its pod. */
    static boolean isSidecar(Container init) {
        return "Always".equals(init.getRestartPolicy());
    }

    private static List<Preference> preferences(PodSpec spec, Affinity affinity) {
        return Stream.concat(
                        Stream.ofNullable(affinity.getPodAntiAffinity())
                                .flatMap(apart -> apart.getPreferredDuringSchedulingIgnoredDuringExecution().stream())
                                .sorted(Comparator.comparing(WeightedPodAffinityTerm::getWeight)
                                        .reversed())
                                .map(WeightedPodAffinityTerm::getPodAffinityTerm)
                                .map(term -> new Preference(term.getTopologyKey(), term.getLabelSelector(), 1, true)),
                        spec.getTopologySpreadConstraints().stream()
                                .filter(rule -> "ScheduleAnyway".equals(rule.getWhenUnsatisfiable()))
                                .map(rule -> new Preference(
                                        rule.getTopologyKey(), rule.getLabelSelector(), rule.getMaxSkew(), false)))
                .toList();
    }

    boolean selects(WatchedNode node) {
        return Selectors.hasAll(node.labels(), nodeSelector)
                && (nodeAffinity == null || Selectors.matches(nodeAffinity, node));
    }

    Optional<Taint> untolerated(List<Taint> taints) {
        return taints.stream()
                .filter(taint -> !Selectors.tolerates(tolerations, taint))
                .findFirst();
    }

    boolean concernsOtherPods() {
        return !affinity.isEmpty() || !antiAffinity.isEmpty() || !spread.isEmpty();
    }

    /** Lowtide does not read namespaces, so it cannot tell which of them such a term selects. */
    static boolean selectsNamespacesByLabel(PodAffinityTerm term) {
        LabelSelector selector = term.getNamespaceSelector();
        return selector != null
                && !(selector.getMatchLabels().isEmpty()
                        && selector.getMatchExpressions().isEmpty());
    }
}
