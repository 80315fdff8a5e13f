package io.lowtide.faults.kubernetes;

import io.fabric8.kubernetes.api.model.Taint;
import java.util.stream.Stream;

/** The lives of nodes and of their pods, as kubelets and the node controller write them. */
record FakeKubelets(FakeKubernetes cluster) {
    private static final String UNREACHABLE = "node.kubernetes.io/unreachable";
    private static final long TOLERATED_MS = 300_000;

    /** A node stays Ready for most of a minute after its power has gone. Its device plugin may be seen to stop first. */
    void setPower(FakeNode node, boolean powered) {
        if (node.powered == powered) {
            return;
        }
        node.powered = powered;
        node.up = false;
        node.nextMs =
                cluster.nowMs + (powered ? cluster.random.nextInt(15_000) : 40_000 + cluster.random.nextInt(15_000));
        if (!powered && node.gpus > 0 && cluster.chance(0.5)) {
            node.gpusRegistered = false;
            cluster.publish(node);
        }
    }

    void tick() {
        for (FakeNode node : cluster.nodes.values()) {
            if (cluster.nowMs >= node.nextMs) {
                advance(node);
            }
            boolean outOfService = !node.taints.isEmpty() && node.hasTaint("node.kubernetes.io/out-of-service");
            for (int index = node.pods.size() - 1; index >= 0; index--) {
                FakePod pod = node.pods.get(index);
                boolean tooLong = !node.ready && cluster.nowMs - node.notReadyMs > TOLERATED_MS && !pod.ofDaemonSet();
                if ((outOfService || tooLong) && !pod.workload.toleratesAll && !pod.terminating) {
                    cluster.delete(pod);
                } else if (pod.terminating && outOfService && !node.ready) {
                    cluster.remove(pod);
                } else if (node.up && cluster.nowMs >= pod.nextMs) {
                    advance(pod);
                }
            }
        }
    }

    private void advance(FakeNode node) {
        if (node.powered && !node.up) {
            node.up = true;
            node.ready = true;
            node.boots++;
            node.gpusRegistered = false;
            node.nextMs = cluster.nowMs + cluster.random.nextInt(10_000);
            node.taints.removeIf(taint -> taint.getKey().equals(UNREACHABLE));
            stopPods(node);
            cluster.publish(node);
        } else if (node.up && !node.gpusRegistered) {
            node.gpusRegistered = true;
            cluster.publish(node);
        } else if (!node.powered && node.ready) {
            node.ready = false;
            node.notReadyMs = cluster.nowMs;
            Stream.of("NoSchedule", "NoExecute")
                    .forEach(effect -> node.taints.add(new Taint(effect, UNREACHABLE, null, null)));
            stopPods(node);
            cluster.publish(node);
        }
    }

    private void stopPods(FakeNode node) {
        for (FakePod pod : node.pods) {
            pod.nextMs = cluster.nowMs + 1000 + cluster.random.nextInt(8000);
            if (pod.ready) {
                pod.ready = false;
                pod.workload.disturbedMs = cluster.nowMs;
                cluster.publish(pod);
            }
        }
    }

    private void advance(FakePod pod) {
        FakeWorkload workload = pod.workload;
        if (pod.terminating || (pod.ready && workload.kind == FakeWorkload.Kind.JOB)) {
            cluster.remove(pod);
        } else if (!pod.started && cluster.nowMs < workload.brokenUntilMs) {
            pod.nextMs = workload.brokenUntilMs;
            pod.failsToStart = true;
            cluster.publish(pod);
        } else if (!pod.ready) {
            pod.started = true;
            pod.ready = true;
            pod.failsToStart = false;
            pod.nextMs = workload.kind == FakeWorkload.Kind.JOB ? cluster.nowMs + workload.runsForMs : Long.MAX_VALUE;
            cluster.publish(pod);
        }
    }
}
