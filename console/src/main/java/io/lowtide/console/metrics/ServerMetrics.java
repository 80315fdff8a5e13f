package io.lowtide.console.metrics;

import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ClusterView;
import io.lowtide.console.view.ServerCondition;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The series of each server. They are read from the views at each scrape, so those of a server that is gone end with it.
 * They are callbacks in Micrometer's Prometheus registry, since a meter for each would keep about 7 KiB for every server.
 *
 * @param clusters by id, in a map that any thread may read
 */
public record ServerMetrics(PrometheusMeterRegistry meters, Map<String, ClusterView> clusters) {
    private static final double BYTES_PER_MIB = 1 << 20;

    public void register() {
        GaugeWithCallback.builder()
                .name("lowtide_server_state")
                .help("1 for the state that a server is really in.")
                .labelNames("cluster", "server", "state")
                .callback(gauge -> forEachServer((clusterId, server) -> gauge.call(
                        1,
                        clusterId,
                        server.getServerId(),
                        ServerCondition.of(server).label())))
                .register(meters.getPrometheusRegistry());
        gauge(
                "cpu_demand_mhz",
                "The CPU demand of a server that reports.",
                server -> ServerCondition.reports(server) ? server.getDemandMhz() : null);
        gauge("cpu_capacity_mhz", "Its capacity at its present frequency.", ServerStatus::getCapacityMhz);
        bytes("memory_promised", "The memory of the guests that are on it.", ServerStatus::getResidentMemoryMib);
        bytes("memory_limit", "The most memory that may be promised on it.", ServerStatus::getMemoryLimitMib);
        bytes("memory_used", "The memory in use, where it is measured.", ServerStatus::getMemoryUsedMib);
        gauge("watts", "Its power by its curve.", ServerStatus::getWatts);
        gauge("measured_watts", "Its power by its meter.", ServerStatus::getMeasuredWatts);
        gauge("apps", "The guests that are on it.", ServerStatus::getApps);
    }

    private void bytes(String name, String help, Function<ServerStatus, @Nullable Double> mibOf) {
        gauge(name + "_bytes", help, server -> {
            Double mib = mibOf.apply(server);
            return mib == null ? null : mib * BYTES_PER_MIB;
        });
    }

    /** A value of null leaves the server out. */
    private void gauge(String name, String help, Function<ServerStatus, @Nullable Number> valueOf) {
        GaugeWithCallback.builder()
                .name("lowtide_server_" + name)
                .help(help)
                .labelNames("cluster", "server")
                .callback(gauge -> forEachServer((clusterId, server) -> {
                    Number value = valueOf.apply(server);
                    if (value != null) {
                        gauge.call(value.doubleValue(), clusterId, server.getServerId());
                    }
                }))
                .register(meters.getPrometheusRegistry());
    }

    private void forEachServer(BiConsumer<String, ServerStatus> action) {
        clusters.forEach((clusterId, view) -> view.servers().forEach(server -> action.accept(clusterId, server)));
    }
}
