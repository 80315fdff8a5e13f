package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which pods are never evicted. The API server itself would evict nearly any, and whether or not it comes back.
 *
 * @param loneReplicas the operator lets the only pod of a controller go
 * @param ownPod this process's host name, which inside a cluster is its pod's name
 */
record EvictionRules(boolean loneReplicas, String ownPod) {
    static final Remedy DROP_ANNOTATION = new Remedy("Remove that annotation if it is no longer needed");
    static final String SAFE_VOLUMES = "cluster-autoscaler.kubernetes.io/safe-to-evict-local-volumes";

    private static final String SAFE_TO_EVICT = "cluster-autoscaler.kubernetes.io/safe-to-evict";
    private static final List<String> DO_NOT_DISRUPT = List.of(
            "karpenter.sh/do-not-disrupt",
            "karpenter.sh/do-not-evict",
            "descheduler.alpha.kubernetes.io/prefer-no-eviction");

    /** What follows from the pod alone. */
    static Optional<Problem> inSpec(Pod pod, PodFacts.@Nullable Owner owner, PodRules rules) {
        if (owner == null) {
            return Optional.of(new Problem(
                    "it has no controller, so nothing would replace it", "Run it from a Deployment or a StatefulSet"));
        }
        if (owner.kind().equals("Job")) {
            return Optional.of(new Problem("it belongs to a Job that is running"));
        }
        return markedToStay(pod.getMetadata().getAnnotations())
                .or(() -> localData(pod))
                .or(() -> unjudged(pod.getSpec(), owner, rules)
                        .map(cause -> new Problem("Lowtide cannot judge " + cause, Remedy.MEND_OR_ACCEPT)))
                .or(() -> Selectors.tolerates(rules.tolerations(), WatchedNode.CORDON)
                        ? Optional.of(new Problem(
                                "it tolerates a cordon, so its replacement could come to the same node",
                                "Give it only the tolerations that it needs"))
                        : Optional.empty());
    }

    private static Optional<Problem> markedToStay(Map<String, String> annotations) {
        return Stream.concat(
                        Stream.of(SAFE_TO_EVICT)
                                .filter(key ->
                                        !annotations.getOrDefault(key, "true").equalsIgnoreCase("true")),
                        DO_NOT_DISRUPT.stream()
                                .filter(key ->
                                        !annotations.getOrDefault(key, "false").equalsIgnoreCase("false")))
                .findFirst()
                .map(key -> new Problem("its annotation " + key + " forbids it", DROP_ANNOTATION));
    }

    /** A folder in memory is no more lasting than the pod's processes. */
    private static Optional<Problem> localData(Pod pod) {
        List<String> disposable = List.of(pod.getMetadata()
                .getAnnotations()
                .getOrDefault(SAFE_VOLUMES, "")
                .split("\\s*,\\s*", -1));
        return pod.getSpec().getVolumes().stream()
                .filter(volume -> volume.getHostPath() != null
                        || volume.getEphemeral() != null
                        || (volume.getEmptyDir() != null
                                && !"Memory".equals(volume.getEmptyDir().getMedium())))
                .filter(volume -> !disposable.contains(volume.getName()))
                .findFirst()
                .map(volume -> new Problem(
                        "it has local data in the volume " + volume.getName(),
                        new Remedy(
                                "If that data may be lost, list the volume in the pod's annotation " + SAFE_VOLUMES,
                                "What the pod has written there is lost at each move")));
    }

    private static Optional<String> unjudged(PodSpec spec, PodFacts.Owner owner, PodRules rules) {
        if (!owner.apiVersion().startsWith("apps/")
                || !Set.of("ReplicaSet", "StatefulSet").contains(owner.kind())) {
            return Optional.of("whether its controller, a " + owner.kind() + ", would replace it");
        }
        if (!requireNonNullElse(spec.getSchedulerName(), "default-scheduler").equals("default-scheduler")) {
            return Optional.of("where its scheduler, " + spec.getSchedulerName() + ", would put it");
        }
        if (!spec.getResourceClaims().isEmpty()) {
            return Optional.of("its resource claims");
        }
        return Stream.concat(rules.affinity().stream(), rules.antiAffinity().stream())
                        .anyMatch(PodRules::selectsNamespacesByLabel)
                ? Optional.of("its affinity, which selects namespaces by their labels")
                : Optional.empty();
    }

    /**
     * Why a pod must stay now, whatever the other nodes are like.
     *
     * @param ownDisruption whether one of Lowtide's evictions is using a pod's budget up, or has just done so
     */
    Optional<Problem> obstacle(PodFacts pod, ClusterSnapshot cluster, Predicate<PodFacts> ownDisruption) {
        if (pod.name().equals(ownPod)) {
            return Optional.of(new Problem("Lowtide runs in it"));
        }
        if (pod.mustStay() != null) {
            return Optional.of(pod.mustStay());
        }
        if (!pod.ready()) {
            return Optional.of(new Problem("it is not Ready, and its replacement might not be either"));
        }
        if (!cluster.family(pod).stream().allMatch(PodFacts::ready) && !ownDisruption.test(pod)) {
            return Optional.of(new Problem("another pod of its controller is not Ready"));
        }
        Optional<String> unbound = pod.volumeClaims().stream()
                .filter(claim -> cluster.volumeOf(pod, claim).isEmpty())
                .findFirst();
        if (unbound.isPresent()) {
            return Optional.of(new Problem(
                    "Lowtide cannot judge its volume claim " + unbound.get() + ", which has no volume",
                    Remedy.MEND_OR_ACCEPT));
        }
        if (!mayGoAlone(pod) && cluster.family(pod).size() == 1 && !ownDisruption.test(pod)) {
            return Optional.of(new Problem(
                    "it is its controller's only replica",
                    new Remedy(
                            "Add a replica, give the pod the annotation " + PodFacts.EVICT_ALONE
                                    + ": \"true\", or set --evict-lone-replicas",
                            "A lone replica's service is down from its eviction until its replacement is Ready")));
        }
        List<ClusterSnapshot.Budget> budgets = cluster.budgetsOf(pod);
        if (budgets.size() > 1) {
            return Optional.of(new Problem(
                    "it has two disruption budgets, and Kubernetes evicts no such pod",
                    "Let only one budget select it"));
        }
        return budgets.stream()
                .filter(budget -> budget.allowed() <= 0 && !ownDisruption.test(pod))
                .findFirst()
                .map(budget -> new Problem(
                        "its disruption budget " + budget.name() + " allows no eviction",
                        "Add a replica, or loosen the budget"));
    }

    boolean mayGoAlone(PodFacts pod) {
        return loneReplicas || pod.mayGoAlone();
    }
}
