package io.lowtide.faults.kubernetes;

import io.fabric8.kubernetes.api.model.ContainerStatusBuilder;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodConditionBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.metrics.v1beta1.ContainerMetrics;
import io.fabric8.kubernetes.api.model.metrics.v1beta1.PodMetrics;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** A pod of {@link FakeKubernetes}. */
public final class FakePod {
    public final FakeWorkload workload;
    public final String name;
    public final String uid;
    public final long createdMs;
    public final int revision;

    /** Null until it is bound. */
    public FakeNode node;

    public boolean ready;
    public boolean terminating;

    /** The scheduler has tried it, and found no node. */
    public boolean unschedulable;

    /** The node that the scheduler has chosen, until the binding is written. */
    FakeNode chosen;

    boolean started;
    boolean failsToStart;

    /** When it is next tried by the scheduler, becomes Ready, completes, or has terminated. */
    long nextMs;

    private PodMetrics metrics;

    FakePod(FakeWorkload workload, String name, String uid, long createdMs) {
        this.workload = workload;
        this.name = name;
        this.uid = uid;
        this.createdMs = createdMs;
        revision = workload.revision;
    }

    public String id() {
        return FakeWorkload.NAMESPACE + "/" + name;
    }

    public boolean ofDaemonSet() {
        return workload.kind == FakeWorkload.Kind.DAEMON_SET;
    }

    public Pod toObject() {
        String created = Instant.ofEpochSecond(createdMs / 1000).toString();
        PodSpec spec = workload.template();
        spec.setNodeName(node == null ? null : node.name);
        PodStatusBuilder status = new PodStatusBuilder()
                .withPhase(started ? "Running" : "Pending")
                .withConditions(
                        unschedulable
                                ? new PodConditionBuilder()
                                        .withType("PodScheduled")
                                        .withStatus("False")
                                        .withReason("Unschedulable")
                                        .withMessage("0 nodes are available")
                                        .build()
                                : new PodConditionBuilder()
                                        .withType("Ready")
                                        .withStatus(ready ? "True" : "False")
                                        .build());
        if (failsToStart) {
            status.withContainerStatuses(new ContainerStatusBuilder()
                    .withNewState()
                    .withNewWaiting(null, "ImagePullBackOff")
                    .endState()
                    .build());
        }
        return new Pod(
                "v1",
                "Pod",
                new ObjectMetaBuilder()
                        .withNamespace(FakeWorkload.NAMESPACE)
                        .withName(name)
                        .withUid(uid)
                        .withCreationTimestamp(created)
                        .withDeletionTimestamp(terminating ? created : null)
                        .withLabels(workload.labels)
                        .addToLabels("controller-revision-hash", "" + revision)
                        .withAnnotations(workload.annotations)
                        .withOwnerReferences(workload.owners())
                        .build(),
                spec,
                status.build());
    }

    public PodMetrics metrics() {
        if (metrics == null) {
            metrics = new PodMetrics();
            metrics.setMetadata(new ObjectMetaBuilder()
                    .withNamespace(FakeWorkload.NAMESPACE)
                    .withName(name)
                    .build());
            metrics.setContainers(List.of(new ContainerMetrics(
                    "main",
                    Map.of(
                            "cpu", new Quantity(Math.round(workload.usedShare * workload.milliCpu) + "m"),
                            "memory", new Quantity(Math.round(workload.usedShare * workload.memoryMib) + "Mi")))));
        }
        return metrics;
    }
}
