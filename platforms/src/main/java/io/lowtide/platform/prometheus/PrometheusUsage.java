package io.lowtide.platform.prometheus;

import io.lowtide.platform.ClusterHistory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** What guests use, for a platform that says itself where they run. */
public record PrometheusUsage(Prometheus prometheus, Map<Query, String> queries, Duration window) {
    /** By guest. It is empty for a query that is not given. */
    public Map<String, Double> now(Query query) {
        Map<String, Double> values = new HashMap<>();
        String text = queries.getOrDefault(query, "");
        if (!text.isBlank()) {
            for (Prometheus.Series series :
                    prometheus.instant(PrometheusObserver.expand(text, window), prometheus.nowMs())) {
                series.valuesByMs().values().forEach(value -> values.merge(series.app(), value, Math::max));
            }
        }
        return values;
    }

    public ClusterHistory history() {
        return new PrometheusHistory(prometheus, queries, window);
    }
}
