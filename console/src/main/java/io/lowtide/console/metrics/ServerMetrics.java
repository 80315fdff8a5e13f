package io.lowtide.console.metrics;

import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ServerCondition;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The series of each server, in Prometheus' text format. They are written at each scrape, so those of a server that is gone end with it. */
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

    public static String text(Map<String, List<ServerStatus>> clusters) {
        StringBuilder text = new StringBuilder();
        write(
                text,
                new Series("state", "1 for the state that a server is really in.", server -> 1),
                clusters,
                server -> ",state=\"" + ServerCondition.of(server).label() + "\"");
        SERIES.forEach(series -> write(text, series, clusters, server -> ""));
        return text.toString();
    }

    private static void write(
            StringBuilder text,
            Series series,
            Map<String, List<ServerStatus>> clusters,
            Function<ServerStatus, String> moreLabels) {
        String name = "lowtide_server_" + series.name();
        text.append("# HELP " + name + " " + series.help() + "\n# TYPE " + name + " gauge\n");
        clusters.forEach((clusterId, servers) -> servers.forEach(server -> {
            Number value = series.value().apply(server);
            if (value != null) {
                text.append(name + "{cluster=\"" + escape(clusterId) + "\",server=\"" + escape(server.getServerId())
                        + "\"" + moreLabels.apply(server) + "} " + value + "\n");
            }
        }));
    }

    private static String escape(String label) {
        return label.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
    }
}
