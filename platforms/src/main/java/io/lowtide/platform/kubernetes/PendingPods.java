package io.lowtide.platform.kubernetes;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.Scheduler;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Judges for which Pending pods a node should be woken, and which nodes would do. For one thread. */
final class PendingPods {
    /** The scheduler may not yet have tried a waiting pod on a node that has been open for less than this. */
    private static final long RETRIED_MS = Duration.ofSeconds(15).toMillis();

    private static final long IN_VAIN_MS = Duration.ofHours(6).toMillis();

    private final int minWakePriority;
    private final Map<String, Long> lastClosedMs = new HashMap<>();

    /** When a node was last open and empty, and still not given the pod. Without this, it would be woken for it again and again. */
    private final Map<Attempt, Long> inVainMs = new HashMap<>();

    /** A new volume is a reason to try again. */
    private record Attempt(String podUid, String node, List<List<Storage.Volume>> volumes) {}

    PendingPods(int minWakePriority) {
        this.minWakePriority = minWakePriority;
    }

    /** Whether the scheduler has found no node for it. */
    static boolean waits(PodFacts pod) {
        return pod.refusal() != null && !pod.terminating() && !pod.ownLoad();
    }

    /** Why no wake is asked for, as a clause. */
    Optional<String> wakesNothing(PodFacts pod, ClusterSnapshot cluster) {
        if (pod.priority() < minWakePriority) {
            return Optional.of(
                    "its priority, " + pod.priority() + ", is below " + minWakePriority + " (minWakePriority)");
        }
        // Where no device is seen, a wake helps only a pod that lacks something else, such as CPU.
        if (pod.rules().claimsDevices()
                && !cluster.showsDevices()
                && String.valueOf(pod.refusal()).toLowerCase(Locale.ROOT).contains("claim")) {
            return Optional.of("it claims a device, and Lowtide sees no node that offers one in a ResourceSlice");
        }
        return pod.volumeClaims().stream()
                .filter(claim -> !cluster.storage.usable(pod, claim))
                .findFirst()
                .map(claim -> "its volume claim " + claim + " has no volume, and no node would bring it one");
    }

    /**
     * Each pod is barred from the nodes that the scheduler has tried, so that only a wake can place it.
     *
     * @param replacementUids the pods that a move still waits for, and deals with itself
     */
    List<Scheduler.Waiting> waiting(ClusterSnapshot cluster, Set<String> replacementUids, long nowMs) {
        cluster.nodes.values().stream()
                .filter(node -> !node.open())
                .forEach(node -> lastClosedMs.put(node.name(), nowMs));

        inVainMs.values().removeIf(timeMs -> nowMs - timeMs >= IN_VAIN_MS);
        NodeFit fit = new NodeFit(cluster);
        return cluster.on("").stream()
                .filter(pod -> waits(pod) && !replacementUids.contains(pod.uid()))
                .map(pod -> {
                    String cause = wakesNothing(pod, cluster).orElse(null);
                    return new Scheduler.Waiting(
                            reading(pod, cause == null ? bars(pod, cluster, fit, nowMs) : Map.of()),
                            PodFacts.idOf(pod.namespace(), pod.workload()),
                            cause);
                })
                .toList();
    }

    private Map<String, String> bars(PodFacts pod, ClusterSnapshot cluster, NodeFit fit, long nowMs) {
        Map<String, String> bars = new HashMap<>(fit.bars(pod));
        List<List<Storage.Volume>> volumes = cluster.storage.choicesFor(pod);
        for (String name : cluster.nodes.keySet()) {
            Attempt attempt = new Attempt(pod.uid(), name, volumes);
            boolean tried = nowMs - lastClosedMs.getOrDefault(name, 0L) > RETRIED_MS;
            // Where the cause is known, the node may fit as soon as that has gone.
            if (tried && !bars.containsKey(name) && cluster.on(name).stream().allMatch(PodFacts::ownLoad)) {
                inVainMs.put(attempt, nowMs);
            }
            if (tried || inVainMs.containsKey(attempt)) {
                bars.putIfAbsent(name, "the scheduler's refusal");
            }
        }
        return bars;
    }

    private static GuestReading reading(PodFacts pod, Map<String, String> bars) {
        return new GuestReading(
                pod.id(),
                GuestState.STOPPED,
                null,
                0,
                PodUsage.assumedCores(pod),
                pod.requests().getOrDefault(Amounts.MEMORY, 0.0),
                KubernetesScheduler.mobility(pod, Map.of(), null, bars, false),
                false,
                null);
    }
}
