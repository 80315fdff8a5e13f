package io.lowtide.platform.kubernetes;

import io.lowtide.event.Limits;
import io.lowtide.platform.Duty;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.OwnMachineObserver;
import io.lowtide.platform.Remedy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What keeps a node on, and what it has for pods. */
final class KubernetesHostRules {
    private KubernetesHostRules() {}

    /** The own pod is the one that Lowtide runs in. The starting pods are replacements that a move still waits for. */
    static HostRules of(WatchedNode node, ClusterSnapshot cluster, String ownPod, Set<String> startingUids) {
        List<Duty> duties = new ArrayList<>();
        if (node.controlPlane()) {
            duties.add(Duty.lasting("it belongs to the control plane", Remedy.NOTHING_HELPS));
        }
        node.keptOnBy()
                .ifPresent(key -> duties.add(Duty.lasting("it has the annotation " + key, PodTies.DROP_ANNOTATION)));
        cluster.unknownOf(node).ifPresent(problem -> duties.add(new Duty(problem, Duty.Term.WHILE_UP)));
        for (PodFacts pod : cluster.on(node.name())) {
            if (pod.name().equals(ownPod)) {
                duties.add(OwnMachineObserver.RUNS_THE_AGENT);
            } else if (startingUids.contains(pod.uid())) {
                duties.add(Duty.whileUp("the pod " + pod.id() + " is starting on it", Remedy.NONE));
            } else if (node.shutDown() && !node.ready() && waitsForWake(pod, node, cluster)) {
                duties.add(Duty.lasting(
                        pod.ownLoad()
                                ? "the rollout of a DaemonSet waits for it"
                                : "the pod " + pod.id() + " has been put on it",
                        Remedy.NONE));
            }
            ofPod(pod, cluster).ifPresent(duties::add);
        }
        if (node.cordonedByOthers()) {
            duties.add(
                    Duty.whileUp("someone else has cordoned it", new Remedy("Uncordon it when you are done with it")));
        }
        return new HostRules(
                duties.stream().distinct().toList(), Map.of(), Map.of(), allocatable(node, cluster), node.zone());
    }

    /** A pod that goes off with its node is never evicted, so what guards it against an eviction must keep the node on. */
    static Optional<Duty> ofPod(PodFacts pod, ClusterSnapshot cluster) {
        PodTies ties = pod.ties();
        if (cluster.servesData(pod)) {
            return Optional.of(Duty.lasting("it holds data of " + ties.store(), Stores.MOVE_THE_DATA));
        }
        if (!pod.ownLoad()) {
            return Optional.empty();
        }
        if (ties.etcd()) {
            return Optional.of(Duty.lasting("it runs etcd, in the pod " + pod.id(), Remedy.NOTHING_HELPS));
        }
        String whose = pod.ownerKind().equals("DaemonSet")
                ? "its pod of the DaemonSet " + pod.namespace() + "/" + pod.workload()
                : "its pod " + pod.id();
        if (ties.markedToStay() != null) {
            return Optional.of(
                    Duty.lasting(whose + " has the annotation " + ties.markedToStay(), PodTies.DROP_ANNOTATION));
        }
        List<ClusterSnapshot.Budget> budgets = cluster.budgetsOf(pod);
        return budgets.isEmpty()
                ? cluster.unknownOf(pod)
                        .map(problem -> Duty.whileUp(whose + " cannot be judged: " + problem.cause(), problem.remedy()))
                : Optional.of(Duty.lasting(
                        whose + " has the disruption budget " + budgets.get(0).name(),
                        Stores.dropBudget(ties.store())));
    }

    /**
     * Whether a pod that is bound to a sleeping node needs it woken. A DaemonSet's pod does only if it holds a rollout
     * up, and not if it merely replaces one that the shutdown deleted, or is about to be deleted itself.
     */
    private static boolean waitsForWake(PodFacts pod, WatchedNode node, ClusterSnapshot cluster) {
        if (pod.terminating() || pod.started()) {
            return false;
        }
        if (!pod.ownLoad()) {
            return true;
        }
        Set<String> ranBefore = node.shutdown().map(ShutdownNote::revisions).orElse(null);
        return pod.ownerKind().equals("DaemonSet")
                && Selectors.tolerates(pod.rules().tolerations(), WatchedNode.OUT_OF_SERVICE)
                && (ranBefore == null
                        ? cluster.family(pod).stream()
                                .anyMatch(other -> !other.revision().equals(pod.revision()))
                        : !ranBefore.contains(pod.revision()));
    }

    /** Null for a node that has never said what it has. */
    private static HostRules.@Nullable Allocatable allocatable(WatchedNode node, ClusterSnapshot cluster) {
        if (!node.allocatable().containsKey(Amounts.CPU)) {
            return null;
        }
        Map<String, Double> own = cluster.requestedOn(node.name(), PodFacts::ownLoad);
        node.shutdown().ifPresent(note -> note.ownLoad().forEach((name, amount) -> own.merge(name, amount, Math::max)));
        Map<String, Double> left = new TreeMap<>();
        new TreeMap<>(node.allocatable()).forEach((name, amount) -> {
            if (left.size() < Limits.RESOURCES_PER_SERVER) {
                left.put(name, Math.max(0, amount - own.getOrDefault(name, 0.0)));
            }
        });
        return new HostRules.Allocatable(
                node.allocatable().getOrDefault(Amounts.CPU, 0.0) / 1000,
                Math.max(1, left.getOrDefault(Amounts.MEMORY, 0.0)),
                left);
    }
}
