package io.lowtide.platform.kubernetes;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/** Judges for which Pending pods a node should be woken, and tells the users of the others why none is. For one thread. */
final class PendingPods {
    /** The scheduler may not yet have tried a waiting pod on a node that has been open for less than this. */
    private static final long RETRIED_MS = Duration.ofSeconds(15).toMillis();

    /** Kubernetes drops an event after an hour. */
    private static final long TELL_AGAIN_MS = Duration.ofMinutes(30).toMillis();

    private static final long IN_VAIN_MS = Duration.ofHours(6).toMillis();

    private final int minWakePriority;
    private final Map<String, Long> lastClosedMs = new HashMap<>();

    /** By a pod's uid and the cause, when that was told. */
    private final Map<List<String>, Long> toldMs = new HashMap<>();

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
     * @param tell takes each pod that is left out, with the cause, twice an hour
     */
    List<GuestReading> toWakeFor(
            ClusterSnapshot cluster, Set<String> replacementUids, long nowMs, BiConsumer<PodFacts, String> tell) {
        cluster.nodes.values().stream()
                .filter(node -> !node.open())
                .forEach(node -> lastClosedMs.put(node.name(), nowMs));
        toldMs.values().removeIf(timeMs -> nowMs - timeMs >= TELL_AGAIN_MS);
        inVainMs.values().removeIf(timeMs -> nowMs - timeMs >= IN_VAIN_MS);
        NodeFit fit = new NodeFit(cluster);
        List<GuestReading> waiting = new ArrayList<>();
        for (PodFacts pod : cluster.on("").stream()
                .filter(each -> waits(each) && !replacementUids.contains(each.uid()))
                .toList()) {
            Optional<String> cause = wakesNothing(pod, cluster);
            if (cause.isEmpty()) {
                waiting.add(reading(pod, cluster, fit, nowMs));
            } else if (toldMs.putIfAbsent(List.of(pod.uid(), cause.get()), nowMs) == null) {
                tell.accept(pod, cause.get());
            }
        }
        return waiting;
    }

    private GuestReading reading(PodFacts pod, ClusterSnapshot cluster, NodeFit fit, long nowMs) {
        Map<String, String> bars = new HashMap<>(fit.bars(pod));
        List<List<Storage.Volume>> volumes = cluster.storage.choicesFor(pod);
        for (String name : cluster.nodes.keySet()) {
            Attempt attempt = new Attempt(pod.uid(), name, volumes);
            boolean tried = nowMs - lastClosedMs.getOrDefault(name, 0L) > RETRIED_MS;
            if (tried && cluster.on(name).stream().allMatch(PodFacts::ownLoad)) {
                inVainMs.put(attempt, nowMs);
            }
            if (tried || inVainMs.containsKey(attempt)) {
                bars.putIfAbsent(name, "the scheduler's refusal");
            }
        }
        return new GuestReading(
                pod.id(),
                GuestState.STOPPED,
                null,
                0,
                PodUsage.assumedCores(pod),
                pod.requests().getOrDefault(Amounts.MEMORY, 0.0),
                KubernetesScheduler.mobility(pod, null, bars),
                false,
                null);
    }
}
