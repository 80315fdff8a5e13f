package io.lowtide.leader.placement;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Units;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The answer to where a group can go. */
public sealed interface Placement {
    /** The target, which should refuse if its demand would pass the limit. */
    record Found(Server target, double limitMhz) implements Placement {}

    /** There is no target. The reason is a clause for a person. */
    record NoRoom(String reason) implements Placement {}

    /** Tries each tier in turn, and takes the best server of the first that has any. */
    static Placement find(Cluster cluster, MoveGroup group, List<PlacementTier> tiers) {
        return find(cluster, cluster.servers(), group, tiers);
    }

    /** The same among some servers, which are in the order of their ids. */
    static Placement find(Cluster cluster, List<Server> servers, MoveGroup group, List<PlacementTier> tiers) {
        Set<String> blockers = new TreeSet<>();
        for (PlacementTier tier : tiers) {
            Server best = best(cluster, servers, group, tier, blockers);
            if (best != null) {
                return new Found(best, tier.limitMhz().applyAsDouble(best));
            }
        }
        String need = group.name() + " (" + Units.mhz(group.load().nowMhz()) + ", "
                + Units.mib(group.load().memoryMib()) + ")";
        return new NoRoom(
                blockers.isEmpty()
                        ? "no server has CPU room for " + need
                        : "each server with CPU room for " + need + " is ruled out by "
                                + blockers.stream().limit(4).collect(Collectors.joining(" or ")));
    }

    /** The servers that these tiers could choose now, whatever the group. Many searches in a row can share them. */
    static List<Server> eligible(Cluster cluster, List<PlacementTier> tiers) {
        return cluster.servers().stream()
                .filter(server -> server.acceptsWork()
                        && tiers.stream().anyMatch(tier -> tier.pool().includes(server, cluster)))
                .toList();
    }

    private static @Nullable Server best(
            Cluster cluster, List<Server> servers, MoveGroup group, PlacementTier tier, Set<String> blockers) {
        Load load = group.load();
        Server best = null;
        int candidates = 0;
        double bestRank = Double.POSITIVE_INFINITY;
        for (Server server : servers) {
            if (!tier.pool().includes(server, cluster)
                    || !server.acceptsWork()
                    || !tier.hasRoom().test(server, load)) {
                continue;
            }
            if (best != null && ++candidates >= tier.mostCandidates()) {
                break;
            }
            double rank = tier.rank().applyAsDouble(server, load);
            if (rank < bestRank && group.apps().stream().noneMatch(app -> app.host() == server)) {
                Optional<String> blocker = Constraints.violatedRule(cluster, group, server);
                blocker.ifPresent(blockers::add);
                if (blocker.isEmpty()) {
                    best = server;
                    bestRank = rank;
                }
            }
        }
        return best;
    }
}
