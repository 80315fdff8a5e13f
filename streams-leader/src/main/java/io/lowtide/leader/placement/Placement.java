package io.lowtide.leader.placement;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The answer to where a group can go. */
public sealed interface Placement {
    /**
     * A place for it.
     *
     * @param limitMhz the demand past which the target should refuse
     * @param displaced what must leave the target first
     */
    record Found(Server target, double limitMhz, List<Displaced> displaced) implements Placement {
        public Found(Server target, double limitMhz) {
            this(target, limitMhz, List.of());
        }
    }

    /** A group that moves in order to make room, and where it goes. */
    record Displaced(MoveGroup group, Found place) {}

    /** There is no target. Finding out why takes a pass over the servers, so it is left until someone asks. */
    record NoRoom(Draft draft, MoveGroup group, List<PlacementTier> tiers) implements Placement {
        /** To be called before the draft or the cluster changes. */
        public Diagnosis diagnose() {
            return diagnose(draft.cluster().servers());
        }

        public Diagnosis diagnose(List<Server> candidates) {
            return Diagnosis.of(draft, candidates, group, tiers);
        }
    }

    /** Tries each tier in turn, and takes the best server of the first that has any, if it can one with a replica of the disks. The servers are in the order of their ids. */
    static Placement find(Draft draft, List<Server> servers, MoveGroup group, List<PlacementTier> tiers) {
        List<Server> replicas = group.replicasAmong(servers);
        for (PlacementTier tier : tiers) {
            Server best = replicas.isEmpty() ? null : best(draft, replicas, group, tier);
            best = best == null ? best(draft, servers, group, tier) : best;
            if (best != null) {
                return new Found(best, tier.limitMhz().applyAsDouble(best));
            }
        }
        return new NoRoom(draft, group, tiers);
    }

    /** The servers that these tiers could choose now, whatever the group. Many searches in a row can share them. */
    static List<Server> eligible(Cluster cluster, List<PlacementTier> tiers) {
        return cluster.servers().stream()
                .filter(server -> server.acceptsWork()
                        && tiers.stream()
                                .anyMatch(tier ->
                                        tier.pool().includes(server.load().occupancy(), cluster)))
                .toList();
    }

    private static @Nullable Server best(Draft draft, List<Server> servers, MoveGroup group, PlacementTier tier) {
        Load load = group.load();
        Shortlist shortlist = new Shortlist(group, tier);
        int candidates = 0;
        for (Server server : servers) {
            Occupancy held = draft.occupancy(server);
            if (!tier.pool().includes(held, draft.cluster())
                    || !server.acceptsWork()
                    || !tier.hasRoom().test(held, load)) {
                continue;
            }
            if (!shortlist.isEmpty() && ++candidates >= tier.mostCandidates()) {
                break;
            }
            double rank = tier.rank().applyAsDouble(held, load);
            if (shortlist.wouldTake(rank)
                    && !group.isOn(server)
                    && !group.avoids(server)
                    && draft.violation(group, held).isEmpty()) {
                shortlist.add(held, rank);
            }
        }
        return shortlist.best();
    }
}
