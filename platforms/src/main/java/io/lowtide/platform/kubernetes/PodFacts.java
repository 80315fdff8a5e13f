package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.lowtide.event.Limits;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What Lowtide keeps of a pod that has not ended.
 *
 * @param id its name as a guest
 * @param node empty while it has none
 * @param refusal why the scheduler has found no node for it, or null
 * @param startFailure why a container of it does not start on its node, or null
 * @param volumeClaims the names of its PersistentVolumeClaims
 *
 */
record PodFacts(
        String id,
        String namespace,
        String name,
        String uid,
        long createdMs,
        Map<String, String> labels,
        @Nullable Owner owner,
        String node,
        boolean started,
        boolean ready,
        boolean terminating,
        @Nullable String refusal,
        @Nullable String startFailure,
        Map<String, Double> requests,
        PodRules rules,
        List<String> volumeClaims,
        int priority,
        PodTies ties) {

    /** The kubelet's reasons for a waiting container that waiting does not mend. */
    private static final Set<String> START_FAILURES = Set.of(
            "CreateContainerConfigError",
            "CreateContainerError",
            "RunContainerError",
            "InvalidImageName",
            "ErrImageNeverPull",
            "ErrImagePull",
            "ImagePullBackOff",
            "CrashLoopBackOff");

    /** Its controller. That of a static pod is its node. */
    record Owner(String apiVersion, String kind, String name, String uid) {
        private static final Set<String> BUILT_IN =
                Set.of("apps/ReplicaSet", "apps/StatefulSet", "apps/DaemonSet", "batch/Job", "v1/Node");

        /** Whether it is of one of Kubernetes' own kinds, whose behaviour Lowtide knows. */
        boolean builtIn() {
            return BUILT_IN.contains(apiVersion.split("/", -1)[0] + "/" + kind);
        }
    }

    /** Null for one that has ended, since that takes up nothing. */
    static @Nullable PodFacts of(Pod pod) {
        ObjectMeta meta = pod.getMetadata();
        PodStatus status = requireNonNullElseGet(pod.getStatus(), PodStatus::new);
        if ("Succeeded".equals(status.getPhase()) || "Failed".equals(status.getPhase())) {
            return null;
        }
        Owner owner = meta.getOwnerReferences().stream()
                .filter(reference -> Boolean.TRUE.equals(reference.getController()))
                .map(reference -> new Owner(
                        reference.getApiVersion(), reference.getKind(), reference.getName(), reference.getUid()))
                .findFirst()
                .orElse(
                        meta.getAnnotations().containsKey("kubernetes.io/config.mirror")
                                ? new Owner("v1", "Node", "", "")
                                : null);
        String node = requireNonNullElse(pod.getSpec().getNodeName(), "");
        // A pod that has been nominated gets its room by preemption.
        String refusal = !node.isEmpty()
                        || !requireNonNullElse(status.getNominatedNodeName(), "")
                                .isEmpty()
                ? null
                : status.getConditions().stream()
                        .filter(condition -> condition.getType().equals("PodScheduled")
                                && "Unschedulable".equals(condition.getReason()))
                        .map(condition -> requireNonNullElse(condition.getMessage(), "no node fits"))
                        .findFirst()
                        .orElse(null);
        PodRules rules = PodRules.of(pod.getSpec());
        return new PodFacts(
                idOf(meta.getNamespace(), meta.getName()),
                meta.getNamespace().intern(),
                meta.getName(),
                meta.getUid(),
                Instant.parse(meta.getCreationTimestamp()).toEpochMilli(),
                Map.copyOf(meta.getLabels()),
                owner,
                node.intern(),
                "Running".equals(status.getPhase()),
                status.getConditions().stream()
                        .anyMatch(condition -> condition.getType().equals("Ready")
                                && condition.getStatus().equals("True")),
                meta.getDeletionTimestamp() != null,
                refusal,
                startFailure(status),
                Amounts.requestedBy(pod.getSpec(), status),
                rules,
                volumeClaims(pod, node.isEmpty()),
                requireNonNullElse(pod.getSpec().getPriority(), 0),
                PodTies.of(pod, owner, rules));
    }

    /** An ephemeral volume's claim matters only while its pod waits, since a replacement gets a new one. */
    private static List<String> volumeClaims(Pod pod, boolean waits) {
        return pod.getSpec().getVolumes().stream()
                .filter(volume -> volume.getPersistentVolumeClaim() != null || (waits && volume.getEphemeral() != null))
                .map(volume -> volume.getEphemeral() == null
                        ? volume.getPersistentVolumeClaim().getClaimName()
                        : pod.getMetadata().getName() + "-" + volume.getName())
                .toList();
    }

    PodFacts with(PodTies other) {
        return new PodFacts(
                id,
                namespace,
                name,
                uid,
                createdMs,
                labels,
                owner,
                node,
                started,
                ready,
                terminating,
                refusal,
                startFailure,
                requests,
                rules,
                volumeClaims,
                priority,
                other);
    }

    private static @Nullable String startFailure(PodStatus status) {
        return Stream.concat(status.getInitContainerStatuses().stream(), status.getContainerStatuses().stream())
                .flatMap(container -> Stream.ofNullable(container.getState()))
                .flatMap(state -> Stream.ofNullable(state.getWaiting()))
                .flatMap(waiting -> Stream.ofNullable(waiting.getReason()))
                .filter(START_FAILURES::contains)
                .findFirst()
                .orElse(null);
    }

    /** A name that is too long for an event keeps its end, which tells the pods of one controller apart. */
    static String idOf(String namespace, String name) {
        return namespace + "/"
                + name.substring(Math.max(0, namespace.length() + 1 + name.length() - Limits.NAME_BYTES));
    }

    /** Whether it comes and goes with its node, as DaemonSet and static pods do.  */
    boolean ownLoad() {
        return owner != null
                && (owner.kind().equals("DaemonSet")
                        || owner.kind().equals("Node")
                        || (ties.pinned() && ties.allowed().contains(Allowance.NODE_POD)));
    }

    /** The kind of what users manage it by, which for a Deployment's pod is not its controller. Without one, "Pod". */
    String ownerKind() {
        if (owner == null) {
            return "Pod";
        }
        return owner.kind().equals("ReplicaSet") && !workload().equals(owner.name()) ? "Deployment" : owner.kind();
    }

    /** The name of what users manage it by. A Deployment names each ReplicaSet after itself and the template's hash. */
    String workload() {
        if (owner == null || owner.kind().equals("Node")) {
            return name;
        }
        String hash = "-" + labels.get("pod-template-hash");
        return owner.name().endsWith(hash)
                ? owner.name().substring(0, owner.name().length() - hash.length())
                : owner.name();
    }

    /** For a DaemonSet's pod, a key that changes with each rollout. */
    String revision() {
        return family() + "/" + labels.getOrDefault("controller-revision-hash", "");
    }

    /** A key that all pods of one controller share. */
    String family() {
        return owner == null ? uid : owner.uid();
    }
}
