package io.lowtide.faults.kubernetes;

import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeBuilder;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudgetBuilder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A controller of {@link FakeKubernetes} with its template, or what made a pod that has none. */
public final class FakeWorkload {
    public static final String NAMESPACE = "shop";

    public enum Kind {
        REPLICA_SET("apps/v1", "ReplicaSet"),
        STATEFUL_SET("apps/v1", "StatefulSet"),
        DAEMON_SET("apps/v1", "DaemonSet"),
        JOB("batch/v1", "Job"),
        NONE("", "");

        private final String apiVersion;
        private final String text;

        Kind(String apiVersion, String text) {
            this.apiVersion = apiVersion;
            this.text = text;
        }
    }

    public final Kind kind;
    public final String name;
    public final List<FakePod> pods = new ArrayList<>();
    public final Map<String, String> labels = new TreeMap<>();
    public final Map<String, String> annotations = new TreeMap<>();
    public final Map<String, String> nodeSelector = new TreeMap<>();

    /** For a Job or a pod without a controller, how many pods have yet to be made. */
    public int replicas;

    public int milliCpu;
    public int memoryMib = 256;
    public int gpus;
    public int priority;
    public int revision;
    public long runsForMs;
    public double usedShare = 0.5;

    /** No two of its pods may share a node. */
    public boolean apart;

    public boolean emptyDir;
    public boolean toleratesAll;

    /** The zone of its volume, or null if it has none. */
    public String zone;

    /** Of its disruption budget, or null if it has none. */
    public Integer maxUnavailable;

    /** Until then its new pods do not start, or a quota refuses them. */
    public long brokenUntilMs;

    public long refusedUntilMs;
    public boolean deleted;

    /** When it last lost a Ready pod or changed its size, other than by an eviction of Lowtide's. */
    public long disturbedMs;

    int disruptionsAllowed = -1;

    public FakeWorkload(Kind kind, String name, int replicas, int milliCpu) {
        this.kind = kind;
        this.name = name;
        this.replicas = replicas;
        this.milliCpu = milliCpu;
        labels.put("app", name);
    }

    public int readyPods() {
        return (int) pods.stream().filter(pod -> pod.ready && !pod.terminating).count();
    }

    List<OwnerReference> owners() {
        return kind == Kind.NONE
                ? List.of()
                : List.of(new OwnerReference(kind.apiVersion, true, true, kind.text, name, "uid-" + name));
    }

    private LabelSelector selector() {
        return new LabelSelector(List.of(), Map.of("app", name));
    }

    public PodSpec template() {
        Map<String, Quantity> requests =
                new HashMap<>(Map.of("cpu", new Quantity(milliCpu + "m"), "memory", new Quantity(memoryMib + "Mi")));
        if (gpus > 0) {
            requests.put(FakeNode.GPU, new Quantity("" + gpus));
        }
        PodSpecBuilder spec = new PodSpecBuilder()
                .withContainers(new ContainerBuilder()
                        .withName("main")
                        .withNewResources()
                        .withRequests(requests)
                        .endResources()
                        .build())
                .withNodeSelector(nodeSelector)
                .withPriority(priority);
        if (toleratesAll) {
            spec.addToTolerations(new Toleration(null, null, "Exists", null, null));
        }
        if (emptyDir) {
            spec.addToVolumes(new VolumeBuilder()
                    .withName("scratch")
                    .withNewEmptyDir()
                    .endEmptyDir()
                    .build());
        }
        if (zone != null) {
            spec.addToVolumes(new VolumeBuilder()
                    .withName("data")
                    .withNewPersistentVolumeClaim(name, false)
                    .build());
        }
        if (apart) {
            spec.withNewAffinity()
                    .withNewPodAntiAffinity()
                    .addNewRequiredDuringSchedulingIgnoredDuringExecution()
                    .withTopologyKey("kubernetes.io/hostname")
                    .withLabelSelector(selector())
                    .endRequiredDuringSchedulingIgnoredDuringExecution()
                    .endPodAntiAffinity()
                    .endAffinity();
        }
        return spec.build();
    }

    PodDisruptionBudget budget() {
        return new PodDisruptionBudgetBuilder()
                .withNewMetadata()
                .withNamespace(NAMESPACE)
                .withName(name)
                .endMetadata()
                .withNewSpec()
                .withSelector(selector())
                .endSpec()
                .withNewStatus()
                .withDisruptionsAllowed(disruptionsAllowed)
                .endStatus()
                .build();
    }

    PersistentVolumeClaim claim() {
        return new PersistentVolumeClaimBuilder()
                .withNewMetadata()
                .withNamespace(NAMESPACE)
                .withName(name)
                .endMetadata()
                .withNewSpec()
                .withVolumeName(name)
                .endSpec()
                .build();
    }

    PersistentVolume volume() {
        return new PersistentVolumeBuilder()
                .withNewMetadata()
                .withName(name)
                .endMetadata()
                .withNewSpec()
                .withNewClaimRef()
                .withNamespace(NAMESPACE)
                .withName(name)
                .endClaimRef()
                .withNewNodeAffinity()
                .withNewRequired()
                .addNewNodeSelectorTerm()
                .addNewMatchExpression()
                .withKey(FakeNode.ZONE)
                .withOperator("In")
                .withValues(zone)
                .endMatchExpression()
                .endNodeSelectorTerm()
                .endRequired()
                .endNodeAffinity()
                .endSpec()
                .build();
    }
}
