package io.lowtide.console.metrics;

import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.ServerCondition;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The series of each server. They are read from the views at each scrape, so those of a server that is gone end with it.
 * They are callbacks in Micrometer's Prometheus registry, since a meter for each would keep about 7 KiB for every server.
 */
public final class ServerMetrics {
    private static final double BYTES_PER_MIB = 1 << 20;

    /** A value of null leaves the server out. */
    private record Series(String name, String help, Function<ServerStatus, @Nullable Number> value) {}

    private static final List<Series> SERIES = List.of(
            new Series(
                    "cpu_demand_mhz",
                    "The CPU demand of a server that reports.",
                    server -> ServerCondition.reports(server) ? server.getDemandMhz() : null),
            new Series("cpu_capacity_mhz", "Its capacity at its present frequency.", ServerStatus::getCapacityMhz),
            new Series(
                    "memory_promised_bytes",
                    "The memory of the guests that are on it.",
                    server -> bytes(server.getResidentMemoryMib())),
            new Series(
                    "memory_limit_bytes",
                    "The most memory that may be promised on it.",
                    server -> bytes(server.getMemoryLimitMib())),
            new Series(
                    "memory_used_bytes",
                    "The memory in use, where it is measured.",
                    server -> bytes(server.getMemoryUsedMib())),
            new Series("watts", "Its power by its curve.", ServerStatus::getWatts),
            new Series("measured_watts", "Its power by its meter.", ServerStatus::getMeasuredWatts),
            new Series("apps", "The guests that are on it.", ServerStatus::getApps));

    private ServerMetrics() {}

    private static @Nullable Double bytes(@Nullable Double mib) {
        return mib == null ? null : mib * BYTES_PER_MIB;
    }

    /** The map is by cluster id, and must be safe to read from any thread. */
    public static void register(PrometheusMeterRegistry meters, Map<String, ClusterView> clusters) {
        GaugeWithCallback.builder()
                .name("lowtide_server_state")
                .help("1 for the state that a server is really in.")
                .labelNames("cluster", "server", "state")
                .callback(gauge -> forEachServer(
                        clusters,
                        (clusterId, server) -> gauge.call(
                                1,
                                clusterId,
                                server.getServerId(),
                                ServerCondition.of(server).label())))
                .register(meters.getPrometheusRegistry());
        for (Series series : SERIES) {
            GaugeWithCallback.builder()
                    .name("lowtide_server_" + series.name())
                    .help(series.help())
                    .labelNames("cluster", "server")
                    .callback(gauge -> forEachServer(clusters, (clusterId, server) -> {
                        Number value = series.value().apply(server);
                        if (value != null) {
                            gauge.call(value.doubleValue(), clusterId, server.getServerId());
                        }
                    }))
                    .register(meters.getPrometheusRegistry());
        }
    }

    private static void forEachServer(Map<String, ClusterView> clusters, BiConsumer<String, ServerStatus> action) {
        clusters.forEach((clusterId, view) -> view.servers().forEach(server -> action.accept(clusterId, server)));
    }
}
