package io.lowtide.platform.kubernetes;

import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Which pods are not evicted. The API server itself would evict nearly any, and whether or not it comes back.
 *
 * @param loneReplicas the operator lets the only pod of any controller go
 * @param ownPod this process's host name, which inside a cluster is its pod's name
 */
record EvictionRules(boolean loneReplicas, String ownPod) {
    static final Remedy ALLOW_EMPTY_DIR = new Remedy(
            "If that data may be lost, allow emptyDir in the section evict of lowtide.yaml", Allowance.EMPTY_DIR.risk);
    static final Remedy ALLOW_LONE_REPLICA = new Remedy(
            "Add a replica, or allow loneReplica in the section evict of lowtide.yaml", Allowance.LONE_REPLICA.risk);
    static final Remedy ALLOW_NODE_POD = new Remedy(
            "If it serves only that node, allow nodePod in the section evict of lowtide.yaml", Allowance.NODE_POD.risk);

    /**
     * Every reason why a pod must stay now, whatever the other nodes are like.
     *
     * @param ownDisruption whether one of Lowtide's evictions is using a pod's budget up, or has just done so
     */
    List<Problem> obstacles(PodFacts pod, ClusterSnapshot cluster, Predicate<PodFacts> ownDisruption) {
        PodTies ties = pod.ties();
        List<Problem> found = new ArrayList<>();
        if (pod.name().equals(ownPod)) {
            // Nothing frees this pod, so the remedies of its other causes would mislead.
            return List.of(new Problem("Lowtide runs in it"));
        }
        if (ties.markedToStay() != null) {
            found.add(new Problem("its annotation " + ties.markedToStay() + " forbids it", PodTies.DROP_ANNOTATION));
        }
        cluster.unknownOf(pod)
                .or(() -> Optional.ofNullable(cluster.nodes.get(pod.node())).flatMap(cluster::unknownOf))
                .ifPresent(found::add);
        if (cluster.servesData(pod)) {
            found.add(new Problem("it serves the data of " + ties.store(), Stores.MOVE_THE_DATA));
        }
        if (ties.pinned()) {
            String cause = "its " + pod.ownerKind() + " has put it on its node";
            found.add(
                    ties.writtenPath() == null
                            ? new Problem(cause, ALLOW_NODE_POD)
                            : new Problem(
                                    cause + ", where it writes to " + ties.writtenPath(),
                                    new Remedy(
                                            "Only if nothing else needs that data, allow nodePod in the section evict of lowtide.yaml",
                                            "If it is a store's, that data is out of reach while the node sleeps")));
            return found;
        }
        found.addAll(ties.obstacles());
        if (ties.emptyDir() != null && !ties.allowed().contains(Allowance.EMPTY_DIR)) {
            found.add(new Problem("it has local data in the volume " + ties.emptyDir(), ALLOW_EMPTY_DIR));
        }
        if (!pod.ready()) {
            found.add(new Problem("it is not Ready, and its replacement might not be either"));
        } else if (!cluster.family(pod).stream().allMatch(PodFacts::ready) && !ownDisruption.test(pod)) {
            found.add(new Problem("another pod of its controller is not Ready"));
        }
        pod.volumeClaims().stream()
                .filter(claim -> cluster.storage.volumeOf(pod, claim).isEmpty())
                .findFirst()
                .ifPresent(claim -> found.add(new Problem(
                        "Lowtide cannot judge its volume claim " + claim + ", which has no volume",
                        Remedy.MEND_OR_ACCEPT)));
        boolean replicated = pod.owner() != null && !pod.ownerKind().equals("Job");
        if (replicated && !mayGoAlone(pod) && cluster.family(pod).size() == 1 && !ownDisruption.test(pod)) {
            found.add(new Problem("it is its controller's only replica", ALLOW_LONE_REPLICA));
        }
        List<ClusterSnapshot.Budget> budgets = cluster.budgetsOf(pod);
        if (budgets.size() > 1) {
            found.add(new Problem(
                    "it has two disruption budgets, and Kubernetes evicts no such pod",
                    "Let only one budget select it"));
        } else if (!budgets.isEmpty() && budgets.get(0).allowed() <= 0 && !ownDisruption.test(pod)) {
            found.add(new Problem(
                    "its disruption budget " + budgets.get(0).name() + " allows no eviction",
                    "Add a replica, or loosen the budget"));
        }
        return found;
    }

    /** By each of one node's pods that cannot leave it, why. A pod that could be evicted may still have nowhere to go. */
    Map<String, List<Problem>> obstacles(
            List<PodFacts> pods, ClusterSnapshot cluster, NodeFit fit, Predicate<PodFacts> ownDisruption) {
        Map<String, List<Problem>> byPod = new HashMap<>();
        List<PodFacts> leaving = new ArrayList<>();
        for (PodFacts pod : pods) {
            if (!pod.terminating() && !pod.ownLoad()) {
                List<Problem> own = obstacles(pod, cluster, ownDisruption);
                if (own.isEmpty()) {
                    leaving.add(pod);
                } else {
                    byPod.put(pod.id(), own);
                }
            }
        }
        fit.stranded(leaving).forEach((id, problem) -> byPod.put(id, List.of(problem)));
        return byPod;
    }

    boolean mayGoAlone(PodFacts pod) {
        return loneReplicas || pod.ties().allowed().contains(Allowance.LONE_REPLICA);
    }
}
