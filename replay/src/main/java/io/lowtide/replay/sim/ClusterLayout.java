package io.lowtide.replay.sim;

import io.lowtide.config.GridSeries;
import java.util.List;
import java.util.Map;

/**
 * Which cluster each server of a replay is in, and what power costs and emits there. Several clusters form a federation.
 *
 * @param serverClusters by server. Empty for a replay of one cluster, whose name is then empty too
 * @param homes by application, the cluster that it asks for admission
 * @param grids by cluster
 */
public record ClusterLayout(
        Map<String, String> serverClusters, Map<String, String> homes, Map<String, GridSeries> grids) {
    public static final ClusterLayout SINGLE = new ClusterLayout(Map.of(), Map.of(), Map.of());

    /** In order. The first takes the servers and applications that have no cluster. */
    public List<String> names() {
        return serverClusters.isEmpty()
                ? List.of("")
                : serverClusters.values().stream().distinct().sorted().toList();
    }

    public boolean federated() {
        return !serverClusters.isEmpty();
    }
}
