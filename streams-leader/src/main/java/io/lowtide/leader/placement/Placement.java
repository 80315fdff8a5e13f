package io.lowtide.leader.placement;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The answer to where a group can go. */
public sealed interface Placement {
    /** The target, which should refuse if its demand would pass the limit. */
    record Found(Server target, double limitMhz) implements Placement {}

    /** There is no target. Finding out why takes a pass over the servers, so it is left until someone asks. */
    record NoRoom(Cluster cluster, MoveGroup group, List<PlacementTier> tiers) implements Placement {
        /** To be called before anything is reserved or released. */
        public Diagnosis diagnose() {
            return diagnose(cluster.servers());
        }

        public Diagnosis diagnose(List<Server> candidates) {
            return Diagnosis.of(cluster, candidates, group, tiers);
        }
    }

    /** Tries each tier in turn, and takes the best server of the first that has any. */
    static Placement find(Cluster cluster, MoveGroup group, List<PlacementTier> tiers) {
        return find(cluster, cluster.servers(), group, tiers);
    }

    /** The same among some servers, which are in the order of their ids. */
    static Placement find(Cluster cluster, List<Server> servers, MoveGroup group, List<PlacementTier> tiers) {
        for (PlacementTier tier : tiers) {
            Server best = best(cluster, servers, group, tier);
            if (best != null) {
                return new Found(best, tier.limitMhz().applyAsDouble(best));
            }
        }
        return new NoRoom(cluster, group, tiers);
    }

    /** The servers that these tiers could choose now, whatever the group. Many searches in a row can share them. */
    static List<Server> eligible(Cluster cluster, List<PlacementTier> tiers) {
        return cluster.servers().stream()
                .filter(server -> server.acceptsWork()
                        && tiers.stream().anyMatch(tier -> tier.pool().includes(server, cluster)))
                .toList();
    }

    private static @Nullable Server best(Cluster cluster, List<Server> servers, MoveGroup group, PlacementTier tier) {
        Load load = group.load();
        Shortlist shortlist = new Shortlist(group, tier);
        int candidates = 0;
        for (Server server : servers) {
            if (!tier.pool().includes(server, cluster)
                    || !server.acceptsWork()
                    || !tier.hasRoom().test(server, load)) {
                continue;
            }
            if (!shortlist.isEmpty() && ++candidates >= tier.mostCandidates()) {
                break;
            }
            double rank = tier.rank().applyAsDouble(server, load);
            if (shortlist.wouldTake(rank)
                    && !group.isOn(server)
                    && !group.avoids(server)
                    && Constraints.violatedRule(cluster, group, server).isEmpty()) {
                shortlist.add(server, rank);
            }
        }
        return shortlist.best();
    }
}
