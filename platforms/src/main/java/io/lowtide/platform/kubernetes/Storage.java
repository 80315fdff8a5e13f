package io.lowtide.platform.kubernetes;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.NodeSelector;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The cluster's PersistentVolumes and their claims.
 *
 * @param claims by namespace and name
 * @param volumes by name
 */
record Storage(Map<String, Claim> claims, Map<String, Volume> volumes) {
    static final String ZONE = "topology.kubernetes.io/zone";
    private static final String REGION = "topology.kubernetes.io/region";

    /** By each label that ties a volume to a place, its present name, which a node may have instead. */
    private static final Map<String, String> ZONE_LABELS = Map.ofEntries(
            Map.entry(ZONE, ZONE),
            Map.entry(REGION, REGION),
            Map.entry("failure-domain.beta.kubernetes.io/zone", ZONE),
            Map.entry("failure-domain.beta.kubernetes.io/region", REGION));

    /**
     * A PersistentVolumeClaim.
     *
     * @param volumeName empty while it has none
     * @param provisioning a provisioner has been asked for its volume. That begins at once, unless its class waits for a pod's node
     */
    record Claim(String volumeName, String storageClass, boolean provisioning) {
        static Claim of(PersistentVolumeClaim claim) {
            return new Claim(
                    requireNonNullElse(claim.getSpec().getVolumeName(), ""),
                    requireNonNullElse(claim.getSpec().getStorageClassName(), ""),
                    claim.getMetadata().getAnnotations().containsKey("volume.kubernetes.io/storage-provisioner")
                            && !claim.getMetadata().getAnnotations().containsKey("volume.kubernetes.io/selected-node"));
        }
    }

    /**
     * A PersistentVolume. Older ones are tied to zones by their labels, with "__" between several.
     *
     * @param offeredToClass its storage class if no claim has it, and otherwise null
     */
    record Volume(
            @Nullable NodeSelector nodeAffinity,
            Map<String, String> zoneLabels,
            boolean onNode,
            @Nullable String offeredToClass,
            List<String> unknown) {
        static Volume of(PersistentVolume volume) {
            Map<String, String> zones = new HashMap<>(volume.getMetadata().getLabels());
            zones.keySet().retainAll(ZONE_LABELS.keySet());
            return new Volume(
                    volume.getSpec().getNodeAffinity() == null
                            ? null
                            : volume.getSpec().getNodeAffinity().getRequired(),
                    zones,
                    volume.getSpec().getHostPath() != null || volume.getSpec().getLocal() != null,
                    volume.getSpec().getClaimRef() == null ? volume.getSpec().getStorageClassName() : null,
                    UnknownFields.in(volume.getSpec()));
        }

        boolean reaches(WatchedNode node) {
            return (nodeAffinity == null || Selectors.matches(nodeAffinity, node)) && inZone(node.labels());
        }

        /** The scheduler takes a node without any such label to be in a cluster of one zone. */
        private boolean inZone(Map<String, String> labels) {
            return zoneLabels.entrySet().stream()
                            .allMatch(zone -> List.of(zone.getValue().split("__", -1))
                                    .contains(labels.getOrDefault(
                                            zone.getKey(), labels.getOrDefault(ZONE_LABELS.get(zone.getKey()), ""))))
                    || ZONE_LABELS.keySet().stream().noneMatch(labels::containsKey);
        }
    }

    Storage {
        claims = Map.copyOf(claims);
        volumes = Map.copyOf(volumes);
    }

    private Optional<Claim> claim(PodFacts pod, String name) {
        return Optional.ofNullable(claims.get(pod.namespace() + "/" + name));
    }

    Optional<Volume> volumeOf(PodFacts pod, String claim) {
        return claim(pod, claim).map(found -> volumes.get(found.volumeName()));
    }

    /** For each of a pod's claims that limits its node, the volumes of which that node must reach one. */
    List<List<Volume>> choicesFor(PodFacts pod) {
        return pod.volumeClaims().stream()
                .map(claim -> choicesFor(pod, claim))
                .filter(choices -> !choices.isEmpty())
                .toList();
    }

    /** The claim's own volume, or else those on offer. Empty if any node will do. */
    private List<Volume> choicesFor(PodFacts pod, String claim) {
        return volumeOf(pod, claim)
                .map(List::of)
                .or(() -> claim(pod, claim)
                        .map(unbound -> volumes.values().stream()
                                .filter(volume -> unbound.storageClass().equals(volume.offeredToClass()))
                                .toList()))
                .orElse(List.of());
    }

    /**
     * Whether a claim has a volume, or would get one once its pod has a node. A claim that a full node has handed back looks like
     * one that is provisioned at once, so only the scheduler's words tell those two apart.
     */
    boolean usable(PodFacts pod, String claim) {
        return volumeOf(pod, claim).isPresent()
                || claim(pod, claim)
                        .filter(found -> found.volumeName().isEmpty()
                                && !found.storageClass().isEmpty()
                                && !(found.provisioning()
                                        && String.valueOf(pod.refusal()).contains("unbound immediate")))
                        .isPresent();
    }
}
