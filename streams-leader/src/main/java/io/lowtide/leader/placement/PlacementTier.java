package io.lowtide.leader.placement;

import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import java.util.function.BiPredicate;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;

/**
 * One tier of a policy's search for a target: where to look, what is enough room, and which server is best.
 *
 * @param rank lowest wins, and of equals the lowest id
 * @param limitMhz the demand past which the target should refuse
 * @param mostCandidates how many servers with room are compared before the best so far is taken
 * @param correlationWeight by how much a rank rises for a covariance with the server's applications, relative to the
 *     server's capacity times the group's own spread. With 0, histories are not looked at
 */
public record PlacementTier(
        ServerPool pool,
        BiPredicate<Occupancy, Load> hasRoom,
        ToDoubleBiFunction<Occupancy, Load> rank,
        ToDoubleFunction<Server> limitMhz,
        int mostCandidates,
        double correlationWeight) {

    public PlacementTier(
            ServerPool pool,
            BiPredicate<Occupancy, Load> hasRoom,
            ToDoubleBiFunction<Occupancy, Load> rank,
            ToDoubleFunction<Server> limitMhz) {
        this(pool, hasRoom, rank, limitMhz, Integer.MAX_VALUE, 0);
    }

    public PlacementTier in(ServerPool other) {
        return new PlacementTier(other, hasRoom, rank, limitMhz, mostCandidates, correlationWeight);
    }

    /** Looks for this tier's room among sleeping servers, which are taken in the order in which they should wake. */
    public PlacementTier waking(ServerPool sleepers) {
        return new PlacementTier(sleepers, hasRoom, (held, load) -> WakeOrder.rank(held.server()), limitMhz);
    }

    public PlacementTier and(BiPredicate<Occupancy, Load> also) {
        return new PlacementTier(pool, hasRoom.and(also), rank, limitMhz, mostCandidates, correlationWeight);
    }
}
