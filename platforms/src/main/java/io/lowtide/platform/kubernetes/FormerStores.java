package io.lowtide.platform.kubernetes;

import io.lowtide.platform.Duty;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Remembers the nodes that have run a store's pod. The data stays while that pod is down, as for a repair. For one thread. */
final class FormerStores {
    private final Map<String, String> storeByNode = new HashMap<>();

    /** The duty of a node that has had such a pod since Lowtide started, and has none now. */
    Optional<Duty> dutyOf(WatchedNode node, ClusterSnapshot cluster) {
        Optional<String> present = cluster.on(node.name()).stream()
                .filter(cluster::servesData)
                .flatMap(pod -> Stream.ofNullable(pod.ties().store()))
                .findFirst();
        present.ifPresent(store -> storeByNode.put(node.name(), store));
        if ("true".equals(node.annotations().get(Stores.NO_DATA))) {
            storeByNode.remove(node.name());
        }
        return Optional.ofNullable(storeByNode.get(node.name()))
                .filter(unused -> present.isEmpty())
                .map(store -> Duty.whileUp(
                        "it may still hold data of " + store + ", whose pod has gone", Stores.MOVE_THE_DATA));
    }
}
