package io.lowtide.platform.kubernetes;

import io.lowtide.platform.Problem;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Asks pods' controllers how many pods they want, which no watch shows, and remembers those that lack some. Thread-safe. */
final class Controllers {
    private final ApiServer api;

    /** By family. */
    private final Map<String, Shortfall> shortfalls = new ConcurrentHashMap<>();

    /** The controllers of other kinds that have failed to replace a pod. Those cannot be asked. */
    private final Set<String> unreliableFamilies = ConcurrentHashMap.newKeySet();

    private record Shortfall(PodFacts pod, Problem problem) {}

    Controllers(ApiServer api) {
        this.api = api;
    }

    /** Why the pod's controller cannot be counted on to replace it, as of the last time that it was asked. */
    Optional<Problem> doubtOf(PodFacts pod) {
        return unreliableFamilies.contains(pod.family())
                ? Optional.of(new Problem("its controller has failed to replace a pod since Lowtide started"))
                : Optional.ofNullable(shortfalls.get(pod.family())).map(Shortfall::problem);
    }

    /** Empty if the controller, which must be a built-in one, is gone. */
    Optional<ApiServer.Controller> ask(PodFacts pod, ClusterSnapshot cluster) {
        Optional<ApiServer.Controller> controller = api.controllerOf(pod);
        // A quota may be refusing its pods, and a StatefulSet starts none while an earlier one is not Ready.
        long ready = cluster.family(pod).stream().filter(PodFacts::ready).count();
        int wanted = controller.map(ApiServer.Controller::replicas).orElse(0);
        if (ready < wanted) {
            shortfalls.put(
                    pod.family(),
                    new Shortfall(
                            pod,
                            new Problem("its controller has only " + ready + " of its " + wanted + " pods Ready")));
        } else {
            shortfalls.remove(pod.family());
        }
        return controller;
    }

    /** Asks those that lacked pods again. */
    void refresh(ClusterSnapshot cluster) {
        List.copyOf(shortfalls.values()).forEach(shortfall -> ask(shortfall.pod(), cluster));
    }

    /** Notes that the pod was evicted, and its replacement has not come up. */
    void noteFailure(PodFacts pod, ClusterSnapshot cluster) {
        if (isBuiltIn(pod)) {
            ask(pod, cluster);
        } else {
            unreliableFamilies.add(pod.family());
        }
    }

    /** That is so once the pod's controller has been deleted or scaled down. */
    boolean wantsNoOther(PodFacts pod, ClusterSnapshot cluster) {
        return isBuiltIn(pod)
                && api.controllerOf(pod).map(ApiServer.Controller::replicas).orElse(0)
                        <= cluster.family(pod).size();
    }

    boolean hasAllPodsReady(PodFacts pod, ClusterSnapshot cluster) {
        return isBuiltIn(pod) && ask(pod, cluster).isPresent() && doubtOf(pod).isEmpty();
    }

    static boolean isBuiltIn(PodFacts pod) {
        return pod.owner() != null && pod.owner().builtIn();
    }
}
