package io.lowtide.faults.kubernetes;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToIntFunction;

/** Gives pods to the emptiest node that takes them. A binding is written a tick after its choice, whatever has happened to the node. */
public final class FakeScheduler {
    private static final long LONGEST_BACKOFF_MS = 10_000;

    private final FakeKubernetes cluster;
    private final List<FakePod> binding = new ArrayList<>();

    FakeScheduler(FakeKubernetes cluster) {
        this.cluster = cluster;
    }

    static boolean selects(FakeWorkload workload, FakeNode node) {
        return node.labels.entrySet().containsAll(workload.nodeSelector.entrySet());
    }

    static boolean tainted(FakeNode node) {
        return node.taints.stream().anyMatch(taint -> !taint.getEffect().equals("PreferNoSchedule"));
    }

    public void bindChosen() {
        binding.stream().filter(pod -> cluster.pods.get(pod.id()) == pod).forEach(pod -> cluster.bind(pod, pod.chosen));
        binding.clear();
    }

    void tick() {
        for (FakePod pod : cluster.pods.values()) {
            if (pod.node == null && cluster.nowMs >= pod.nextMs) {
                pod.nextMs = cluster.nowMs + LONGEST_BACKOFF_MS;
                pod.chosen = best(pod.workload);
                if (pod.chosen != null) {
                    binding.add(pod);
                } else if (!pod.unschedulable) {
                    pod.unschedulable = true;
                    cluster.publish(pod);
                }
            }
        }
    }

    /** Now and then another of its scores outweighs a PreferNoSchedule taint. */
    private FakeNode best(FakeWorkload workload) {
        double taintWeight = cluster.chance(cluster.faultChance) ? 0 : 3;
        FakeNode best = null;
        double bestScore = Double.NEGATIVE_INFINITY;
        for (FakeNode node : cluster.nodes.values()) {
            if (takes(node, workload)) {
                double score = 0.05 * cluster.random.nextDouble()
                        - (double) requested(node, each -> each.milliCpu) / node.milliCpu
                        - (node.taints.isEmpty() ? 0 : taintWeight);
                if (score > bestScore) {
                    best = node;
                    bestScore = score;
                }
            }
        }
        return best;
    }

    /** Whether it would bind a new pod of the workload there now. */
    public boolean takes(FakeNode node, FakeWorkload workload) {
        return !node.cordoned && !tainted(node) && (workload.gpus == 0 || node.gpusRegistered) && fits(node, workload);
    }

    /** Whether it would, once the node is up and has neither a cordon nor a taint. */
    public boolean fits(FakeNode node, FakeWorkload workload) {
        return selects(workload, node)
                && (workload.zone == null || workload.zone.equals(node.labels.get(FakeNode.ZONE)))
                && requested(node, each -> each.milliCpu) + workload.milliCpu <= node.milliCpu
                && requested(node, each -> each.memoryMib) + workload.memoryMib <= node.memoryMib
                && requested(node, each -> each.gpus) + workload.gpus <= node.gpus
                && !(workload.apart && requested(node, each -> each == workload ? 1 : 0) > 0);
    }

    private int requested(FakeNode node, ToIntFunction<FakeWorkload> amount) {
        int sum = 0;
        for (FakePod pod : node.pods) {
            sum += amount.applyAsInt(pod.workload);
        }
        for (FakePod pod : binding) {
            sum += pod.chosen == node ? amount.applyAsInt(pod.workload) : 0;
        }
        return sum;
    }
}
