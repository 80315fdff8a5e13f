package io.lowtide.leader.placement;

import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;

/** Finds a place for a group that needs one: where N+k still holds if that can be, and by making room if nothing else will do. */
public final class Placer {
    /** The targets that may break N+k, before only sleeping servers are tried. */
    private static final int MOST_TRIES = 6;

    /** Making room costs far more than a search does, so one placer tries it only so often. */
    private static final int MOST_ROOM_SEARCHES = 16;

    private static final int MOST_MOVES_FOR_A_WAKE = 2;

    private final Cluster cluster;
    private final Failover failover;
    private int roomSearches;

    public Placer(Cluster cluster, Failover failover) {
        this.cluster = cluster;
        this.failover = failover;
    }

    /** If every target breaks N+k, it is the best of those. The next plan then restores N+k, or says that it cannot. */
    public Placement find(List<Server> candidates, MoveGroup group, List<PlacementTier> tiers) {
        Draft draft = new Draft(cluster);
        Placement best = Placement.find(draft, candidates, group, tiers);
        Placement next = best;
        List<Server> left = candidates;
        for (int tries = 1; next instanceof Placement.Found found && tries <= MOST_TRIES + 1; tries++) {
            if (!failover.wanted()
                    || failover.objection(new Draft(cluster).move(group, found).steps())
                            .isEmpty()) {
                return found;
            }
            boolean onlySleepers = tries == MOST_TRIES;
            left = left.stream()
                    .filter(server -> server != found.target()
                            && !(onlySleepers && server.power().on()))
                    .toList();
            next = Placement.find(draft, left, group, tiers);
        }
        return best;
    }

    /** The same, but it may move other applications first. It does not if a server will do once a short wait is over. */
    public Placement findOrMakeRoom(List<Server> candidates, MoveGroup group, List<PlacementTier> tiers) {
        Placement placement = find(candidates, group, tiers);
        if (!(placement instanceof Placement.NoRoom noRoom)
                || cluster.paused()
                || roomSearches >= MOST_ROOM_SEARCHES
                || noRoom.diagnose(candidates).temporary()) {
            return placement;
        }
        roomSearches++;
        Optional<Placement.Found> made = new RoomSearch(new Draft(cluster), cluster.servers(), tiers, other -> true)
                .find(candidates, group, tiers);
        return made.isPresent() ? made.get() : placement;
    }

    /** A place on a server in use, if a move or two make room there sooner than the given place's server could wake. Otherwise the given one. */
    public Placement.Found sparingWake(Placement.Found place, MoveGroup group, List<PlacementTier> tiers) {
        Server sleeper = place.target();
        double wakeSeconds = sleeper.spec().profile().getWakeMs() / 1000.0;
        if (tiers.isEmpty() || sleeper.willBeAwake() || wakeSeconds == 0 || roomSearches++ >= MOST_ROOM_SEARCHES) {
            return place;
        }
        return new RoomSearch(
                        new Draft(cluster), cluster.servers(), tiers, other -> other.migrationSeconds() < wakeSeconds)
                .find(cluster.servers(), group, tiers)
                .filter(made -> made.displaced().size() <= MOST_MOVES_FOR_A_WAKE
                        && failover.objection(
                                        new Draft(cluster).move(group, made).steps())
                                .isEmpty())
                .orElse(place);
    }
}
