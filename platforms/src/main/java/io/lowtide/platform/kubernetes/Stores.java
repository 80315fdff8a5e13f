package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.PodSpec;
import io.lowtide.platform.Remedy;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Knows the pods that keep a replicated store's data on their nodes. */
final class Stores {
    /** The operator's word that no store keeps data on a node. */
    static final String NO_DATA = "lowtide.io/no-store-data";

    static final Remedy MOVE_THE_DATA = new Remedy(
            "Have the store move its data off the node and put none there, and then annotate the node with " + NO_DATA
                    + "=true",
            "Data that is still there is out of reach while the node sleeps");

    private static final String LONGHORN = "Longhorn";

    /** By a label of the pods that serve its data, a store's name. Longhorn's DaemonSets stay while it replaces an instance manager. */
    private static final Map<String, String> BY_LABEL = Map.of(
            "longhorn.io/component=instance-manager", LONGHORN,
            "longhorn.io/component=engine-image", LONGHORN,
            "app=longhorn-manager", LONGHORN,
            "app=rook-ceph-osd", "Ceph",
            "app=rook-ceph-mon", "Ceph",
            "app=rook-ceph-floating-mon", "Ceph",
            "app=io-engine", "OpenEBS Mayastor",
            "app=cstor-pool", "OpenEBS cStor",
            "app.kubernetes.io/component=linstor-satellite", "LINSTOR",
            "name=portworx", "Portworx");

    /** Where network plugins, log shippers and volume drivers write. No store keeps its data there. */
    private static final Pattern SYSTEM_PATH = Pattern.compile(
            "/(run|proc|sys|etc|tmp|lib/modules|usr|opt/cni|var/(run|log|lib/(kubelet|cni|calico|docker|containerd)))(/.*)?");

    /** By the label app. Rook makes a Deployment of each for every node that runs Ceph, and deletes it once Ceph has left. */
    private static final Set<String> NODE_HELPERS = Set.of("rook-ceph-crashcollector", "rook-ceph-exporter");

    /** By the label app, DaemonSets of OpenEBS that write to their nodes, and serve only the pods there. */
    private static final Set<String> NODE_AGENTS = Set.of("agent-ha-node", "openebs-zfs-node");

    private Stores() {}

    /** Whether a pod is a DaemonSet's in all but its kind. */
    static boolean isNodeHelper(Map<String, String> labels) {
        return NODE_HELPERS.contains(labels.getOrDefault("app", ""));
    }

    /** For the budget of a pod that would go off with its node. Longhorn makes its budgets anew when they are deleted. */
    static Remedy dropBudget(@Nullable String store) {
        return new Remedy(
                LONGHORN.equals(store)
                        ? "Turn on Longhorn's setting kubernetes-cluster-autoscaler-enabled, so that it drops the budget while it can spare the node"
                        : "Let no budget select the pod, if it may go off with its node");
    }

    static @Nullable String knownBy(Map<String, String> labels) {
        return labels.entrySet().stream()
                .flatMap(label -> Stream.ofNullable(BY_LABEL.get(label.getKey() + "=" + label.getValue())))
                .findFirst()
                .orElse(null);
    }

    /** A path of its node that a pod may write to, and where a store could keep data. */
    static @Nullable String writtenPath(Map<String, String> labels, PodSpec spec) {
        if (isNodeHelper(labels) || NODE_AGENTS.contains(labels.getOrDefault("app", ""))) {
            return null;
        }
        return spec.getVolumes().stream()
                .filter(volume -> volume.getHostPath() != null
                        && !SYSTEM_PATH.matcher(volume.getHostPath().getPath()).matches()
                        && spec.getContainers().stream()
                                .flatMap(container -> container.getVolumeMounts().stream())
                                .anyMatch(mount -> mount.getName().equals(volume.getName())
                                        && !Boolean.TRUE.equals(mount.getReadOnly())))
                .map(volume -> volume.getHostPath().getPath())
                .filter(path -> !(path.matches("/dev/?") && isVolumeDriver(spec)))
                .findFirst()
                .orElse(null);
    }

    /** Such a pod registers with the kubelet, and needs /dev to attach other pods' volumes. */
    private static boolean isVolumeDriver(PodSpec spec) {
        return spec.getVolumes().stream()
                .anyMatch(volume -> volume.getHostPath() != null
                        && volume.getHostPath().getPath().matches(".*/plugins_registry/?"));
    }
}
