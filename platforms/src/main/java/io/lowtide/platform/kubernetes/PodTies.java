package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Volume;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What in a pod's own spec ties it to its node, and what has been allowed of it.
 *
 * @param markedToStay the annotation that forbids its disruption
 * @param obstacles what forbids its eviction, whatever is allowed
 * @param emptyDir a scratch volume on disk whose loss the pod does not allow by itself
 * @param store the store whose data it serves
 * @param writtenPath see {@link Stores#writtenPath}
 * @param pinned its controller is of no built-in kind, and has chosen its node, and it claims no volume. Or it is a
 *     store's {@link Stores#isNodeHelper helper}
 * @param etcd it runs a member of etcd
 */
record PodTies(
        @Nullable String markedToStay,
        List<Problem> obstacles,
        @Nullable String emptyDir,
        @Nullable String store,
        @Nullable String writtenPath,
        boolean pinned,
        boolean etcd,
        Set<Allowance> allowed) {
    static final Remedy DROP_ANNOTATION = new Remedy("Remove that annotation if it is no longer needed");

    private static final String EVICT_ALONE = "lowtide.io/evict-alone";
    private static final String SAFE_TO_EVICT = "cluster-autoscaler.kubernetes.io/safe-to-evict";
    private static final String SAFE_VOLUMES = SAFE_TO_EVICT + "-local-volumes";
    private static final List<String> DO_NOT_DISRUPT = List.of(
            "karpenter.sh/do-not-disrupt",
            "karpenter.sh/do-not-evict",
            "descheduler.alpha.kubernetes.io/prefer-no-eviction");
    private static final Pattern ETCD_IMAGE = Pattern.compile("(.*[/-])?etcd(-manager)?([:@][^/]*)?");

    static PodTies of(Pod pod, PodFacts.@Nullable Owner owner, PodRules rules) {
        Map<String, String> annotations = pod.getMetadata().getAnnotations();
        Map<String, String> labels = pod.getMetadata().getLabels();
        boolean helper = Stores.isNodeHelper(labels);
        boolean safe = "true".equalsIgnoreCase(annotations.get(SAFE_TO_EVICT));
        boolean createdOnItsNode = createdOnItsNode(pod);
        boolean pinned = owner != null
                && !owner.builtIn()
                && !owner.kind().equals("ReplicationController")
                && createdOnItsNode
                && pod.getSpec().getVolumes().stream()
                        .allMatch(volume -> volume.getPersistentVolumeClaim() == null && volume.getEphemeral() == null);
        List<String> listed = List.of(annotations.getOrDefault(SAFE_VOLUMES, "").split("\\s*,\\s*", -1));
        List<Volume> guarded = pod.getSpec().getVolumes().stream()
                .filter(volume -> !safe && !listed.contains(volume.getName()))
                .toList();
        Set<Allowance> allowed = new HashSet<>();
        if ("true".equals(annotations.get(EVICT_ALONE))) {
            allowed.add(Allowance.LONE_REPLICA);
        }
        // Its controller would put it back on the same node, so all that can be meant is that the node may go.
        if ((safe && pinned) || helper) {
            allowed.add(Allowance.NODE_POD);
        }
        return new PodTies(
                markedToStay(annotations),
                Stream.of(
                                ofController(owner, safe && !createdOnItsNode),
                                ofRole(labels),
                                hostData(guarded),
                                ofScheduling(pod.getSpec(), rules))
                        .flatMap(Optional::stream)
                        .toList(),
                guarded.stream()
                        // A folder in memory is no more lasting than the pod's processes.
                        .filter(volume -> volume.getEmptyDir() != null
                                && !"Memory".equals(volume.getEmptyDir().getMedium()))
                        .map(Volume::getName)
                        .findFirst()
                        .orElse(null),
                Stores.knownBy(labels),
                Stores.writtenPath(labels, pod.getSpec()),
                pinned || helper,
                pod.getSpec().getContainers().stream()
                                .anyMatch(container -> ETCD_IMAGE
                                        .matcher(requireNonNullElse(container.getImage(), ""))
                                        .matches())
                        || "etcd".equals(labels.get("component")),
                Set.copyOf(allowed));
    }

    /** The scheduler's binding leaves no managed field, so a node's name among them came from whoever made the pod. */
    private static boolean createdOnItsNode(Pod pod) {
        return pod.getMetadata().getManagedFields().stream()
                .flatMap(entry -> Stream.ofNullable(entry.getFieldsV1()))
                .anyMatch(fields -> fields.getAdditionalProperties().get("f:spec") instanceof Map<?, ?> spec
                        && spec.containsKey("f:nodeName"));
    }

    private static @Nullable String markedToStay(Map<String, String> annotations) {
        return annotations.getOrDefault(SAFE_TO_EVICT, "true").equalsIgnoreCase("true")
                ? DO_NOT_DISRUPT.stream()
                        .filter(key -> !annotations.getOrDefault(key, "false").equalsIgnoreCase("false"))
                        .findFirst()
                        .orElse(null)
                : SAFE_TO_EVICT;
    }

    private static Optional<Problem> ofController(PodFacts.@Nullable Owner owner, boolean safe) {
        if (owner == null) {
            return Optional.of(new Problem(
                    "it has no controller, so nothing would replace it", "Run it from a Deployment or a StatefulSet"));
        }
        if (owner.kind().equals("Job")) {
            return Optional.of(new Problem(
                    "it belongs to a Job that is running",
                    "It will end. With waitForJobs in lowtide.yaml, its node gets no new pods meanwhile"));
        }
        return owner.builtIn() || safe
                ? Optional.empty()
                : Optional.of(new Problem(
                        "Lowtide cannot judge whether its " + owner.kind() + " would replace it",
                        new Remedy(
                                "If it would, annotate the pod with " + SAFE_TO_EVICT + "=true",
                                "Lowtide learns only after the eviction whether a replacement comes")));
    }

    /** All instances share their annotations, and the budget is optional, so only the label tells which one must stay. */
    private static Optional<Problem> ofRole(Map<String, String> labels) {
        return "primary".equals(labels.get("cnpg.io/instanceRole"))
                ? Optional.of(new Problem(
                        "it is the primary of a CloudNativePG database",
                        new Remedy(
                                "Promote an instance on a node that stays on",
                                "The database's connections break at the switchover")))
                : Optional.empty();
    }

    private static Optional<Problem> hostData(List<Volume> volumes) {
        return volumes.stream()
                .filter(volume -> volume.getHostPath() != null || volume.getEphemeral() != null)
                .findFirst()
                .map(volume -> new Problem(
                        "it has local data in the volume " + volume.getName(),
                        new Remedy(
                                "If that data may be lost, list the volume in the pod's annotation " + SAFE_VOLUMES,
                                "What the pod has written there is lost at each move")));
    }

    private static Optional<Problem> ofScheduling(PodSpec spec, PodRules rules) {
        if (!requireNonNullElse(spec.getSchedulerName(), "default-scheduler").equals("default-scheduler")) {
            return unjudged("where its scheduler, " + spec.getSchedulerName() + ", would put it");
        }
        if (rules.claimsDevices()) {
            return unjudged("its resource claims");
        }
        if (Stream.concat(rules.affinity().stream(), rules.antiAffinity().stream())
                .anyMatch(PodRules::selectsNamespacesByLabel)) {
            return unjudged("its affinity, which selects namespaces by their labels");
        }
        return Selectors.tolerates(rules.tolerations(), WatchedNode.CORDON)
                ? Optional.of(new Problem(
                        "it tolerates a cordon, so its replacement could come to the same node",
                        "Give it only the tolerations that it needs"))
                : Optional.empty();
    }

    private static Optional<Problem> unjudged(String what) {
        return Optional.of(new Problem("Lowtide cannot judge " + what, Remedy.MEND_OR_ACCEPT));
    }

    PodTies allowing(Set<Allowance> more) {
        Set<Allowance> all = Stream.concat(allowed.stream(), more.stream()).collect(Collectors.toUnmodifiableSet());
        return new PodTies(markedToStay, obstacles, emptyDir, store, writtenPath, pinned, etcd, all);
    }

    PodTies ofStore(String name) {
        return new PodTies(markedToStay, obstacles, emptyDir, name, writtenPath, pinned, etcd, allowed);
    }
}
