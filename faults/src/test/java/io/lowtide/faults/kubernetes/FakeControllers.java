package io.lowtide.faults.kubernetes;

import java.util.Comparator;
import java.util.List;

/** Keeps each workload's pods as it wants them, and its budget's status a tick behind. */
record FakeControllers(FakeKubernetes cluster) {
    void tick() {
        cluster.workloads.removeIf(workload -> workload.pods.isEmpty()
                && (workload.deleted || (workload.kind == FakeWorkload.Kind.JOB && workload.replicas == 0)));
        for (FakeWorkload workload : cluster.workloads) {
            if (workload.deleted) {
                List.copyOf(workload.pods).forEach(cluster::delete);
                continue;
            }
            switch (workload.kind) {
                case REPLICA_SET -> scale(workload);
                case STATEFUL_SET -> scaleInOrder(workload);
                case DAEMON_SET -> cover(workload);
                case JOB, NONE -> {
                    for (; workload.replicas > 0; workload.replicas--) {
                        cluster.create(workload, null);
                    }
                }
            }
            if (workload.maxUnavailable != null) {
                cluster.setDisruptionsAllowed(
                        workload, Math.max(0, workload.readyPods() - workload.replicas + workload.maxUnavailable));
            }
        }
    }

    /** It does not wait for a terminating pod, and gives up those that are least far first. */
    private void scale(FakeWorkload workload) {
        List<FakePod> active =
                workload.pods.stream().filter(pod -> !pod.terminating).toList();
        for (int count = active.size();
                count < workload.replicas && cluster.nowMs >= workload.refusedUntilMs;
                count++) {
            cluster.create(workload, null);
        }
        if (active.size() > workload.replicas) {
            active.stream()
                    .sorted(Comparator.comparing((FakePod pod) -> pod.node != null)
                            .thenComparing(pod -> pod.ready)
                            .thenComparing(pod -> -pod.createdMs))
                    .limit(active.size() - workload.replicas)
                    .forEach(cluster::delete);
        }
    }

    /** A pod is made only once its name is free and all before it are Ready. */
    private void scaleInOrder(FakeWorkload workload) {
        for (int ordinal = 0; ordinal < workload.replicas; ordinal++) {
            FakePod pod = cluster.pods.get(FakeWorkload.NAMESPACE + "/" + workload.name + "-" + ordinal);
            if (pod == null && cluster.nowMs >= workload.refusedUntilMs) {
                cluster.create(workload, workload.name + "-" + ordinal);
            }
            if (pod == null || !pod.ready || pod.terminating) {
                return;
            }
        }
        if (workload.pods.size() > workload.replicas) {
            cluster.delete(workload.pods.stream()
                    .max(Comparator.comparing(pod -> pod.name))
                    .orElseThrow());
        }
    }

    /** Its pods ignore a cordon. An update replaces all of them at once. */
    private void cover(FakeWorkload workload) {
        List.copyOf(workload.pods).stream()
                .filter(pod -> pod.revision != workload.revision)
                .forEach(cluster::delete);
        if (workload.pods.size() == cluster.nodes.size()) {
            return;
        }
        for (FakeNode node : cluster.nodes.values()) {
            if (FakeScheduler.selects(workload, node)
                    && (workload.toleratesAll || !FakeScheduler.tainted(node))
                    && node.pods.stream().noneMatch(pod -> pod.workload == workload)) {
                cluster.bind(cluster.create(workload, null), node);
            }
        }
    }
}
