package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.PodSpec;
import io.lowtide.platform.Remedy;
import java.util.Map;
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

    /** By a label of the pods that serve its data, a store's name. */
    private static final Map<String, String> BY_LABEL = Map.of(
            "longhorn.io/component=instance-manager", "Longhorn",
            "app=rook-ceph-osd", "Ceph",
            "app=rook-ceph-mon", "Ceph",
            "app=io-engine", "OpenEBS Mayastor",
            "app=cstor-pool", "OpenEBS cStor",
            "app.kubernetes.io/component=linstor-satellite", "LINSTOR",
            "name=portworx", "Portworx");

    /** Where network plugins, log shippers and volume drivers write. No store keeps its data there. */
    private static final Pattern SYSTEM_PATH = Pattern.compile(
            "/(run|proc|sys|etc|tmp|lib/modules|usr|opt/cni|var/(run|log|lib/(kubelet|cni|calico|docker|containerd)))(/.*)?");

    private Stores() {}

    static @Nullable String knownBy(Map<String, String> labels) {
        return labels.entrySet().stream()
                .flatMap(label -> Stream.ofNullable(BY_LABEL.get(label.getKey() + "=" + label.getValue())))
                .findFirst()
                .orElse(null);
    }

    /** A path of its node that a pod may write to, and where a store could keep data. */
    static @Nullable String writtenPath(PodSpec spec) {
        return spec.getVolumes().stream()
                .filter(volume -> volume.getHostPath() != null
                        && !SYSTEM_PATH.matcher(volume.getHostPath().getPath()).matches()
                        && spec.getContainers().stream()
                                .flatMap(container -> container.getVolumeMounts().stream())
                                .anyMatch(mount -> mount.getName().equals(volume.getName())
                                        && !Boolean.TRUE.equals(mount.getReadOnly())))
                .map(volume -> volume.getHostPath().getPath())
                .findFirst()
                .orElse(null);
    }
}
