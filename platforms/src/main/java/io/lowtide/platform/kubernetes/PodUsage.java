package io.lowtide.platform.kubernetes;

import io.fabric8.kubernetes.api.model.metrics.v1beta1.PodMetrics;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.prometheus.PrometheusHistory;
import io.lowtide.platform.prometheus.Query;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What pods use: as Prometheus or the metrics API measures it, and otherwise as their requests suggest. For one thread. */
final class PodUsage {
    /** A pod that is not measured is taken to use this share of its request, so that a node which the scheduler has filled is not overloaded. */
    private static final double ASSUMED_SHARE = 0.8;

    /** What the scheduler's own scoring assumes of a pod that requests no CPU. */
    private static final double UNREQUESTED_CORES = 0.1;

    private static final Logger LOG = LoggerFactory.getLogger(PodUsage.class);

    private final ApiServer api;
    private final @Nullable PrometheusHistory prometheus;
    private final Map<String, Double> cores = new HashMap<>();
    private final Map<String, Double> mib = new HashMap<>();
    private @Nullable String problem;

    PodUsage(ApiServer api, @Nullable PrometheusHistory prometheus) {
        this.api = api;
        this.prometheus = prometheus;
    }

    /** Neither source can be watched. A pod that is missing from an answer keeps its last figures. */
    void refresh(ClusterSnapshot cluster) {
        try {
            if (prometheus == null) {
                readMetricsApi();
            } else {
                cores.putAll(prometheus.now(Query.APP_CPU));
                prometheus.now(Query.APP_MEMORY_USED).forEach((id, bytes) -> mib.put(id, bytes / (1 << 20)));
            }
            problem = null;
        } catch (UnreachableException e) {
            if (problem == null && !cores.isEmpty()) {
                LOG.warn("Pods keep the use that was last measured, since {}", e.getMessage());
            }
            problem = e.getMessage();
        }
        cores.keySet().retainAll(cluster.pods.keySet());
        mib.keySet().retainAll(cluster.pods.keySet());
    }

    private void readMetricsApi() {
        for (PodMetrics pod : api.podMetrics()) {
            Map<String, Double> sum = new HashMap<>();
            pod.getContainers().forEach(container -> Amounts.add(sum, Amounts.of(container.getUsage())));
            String id = PodFacts.idOf(
                    pod.getMetadata().getNamespace(), pod.getMetadata().getName());
            cores.put(id, sum.getOrDefault(Amounts.CPU, 0.0) / 1000);
            mib.put(id, sum.getOrDefault(Amounts.MEMORY, 0.0));
        }
    }

    /** Why the last refresh measured nothing, if it did not. */
    Optional<String> problem() {
        return Optional.ofNullable(problem)
                .or(() -> cores.isEmpty() ? Optional.of("no pod has been measured") : Optional.empty());
    }

    static double assumedCores(PodFacts pod) {
        return ASSUMED_SHARE * pod.requests().getOrDefault(Amounts.CPU, 1000 * UNREQUESTED_CORES) / 1000;
    }

    /** The cores used by each pod. Assumed figures are scaled so that they alone never overload the node. */
    Map<String, Double> cores(WatchedNode node, List<PodFacts> pods) {
        double assumed = pods.stream().mapToDouble(PodUsage::assumedCores).sum();
        double scale = Math.min(
                1, ASSUMED_SHARE * node.allocatable().getOrDefault(Amounts.CPU, 0.0) / 1000 / Math.max(1e-9, assumed));
        return pods.stream()
                .collect(
                        Collectors.toMap(PodFacts::id, pod -> cores.getOrDefault(pod.id(), scale * assumedCores(pod))));
    }

    @Nullable
    Double mib(PodFacts pod) {
        return mib.get(pod.id());
    }
}
