package io.lowtide.leader.placement;

import io.lowtide.leader.state.Load;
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
 */
public record PlacementTier(
        ServerPool pool,
        BiPredicate<Server, Load> hasRoom,
        ToDoubleBiFunction<Server, Load> rank,
        ToDoubleFunction<Server> limitMhz,
        int mostCandidates) {
    public PlacementTier(
            ServerPool pool,
            BiPredicate<Server, Load> hasRoom,
            ToDoubleBiFunction<Server, Load> rank,
            ToDoubleFunction<Server> limitMhz) {
        this(pool, hasRoom, rank, limitMhz, Integer.MAX_VALUE);
    }

    public PlacementTier in(ServerPool other) {
        return new PlacementTier(other, hasRoom, rank, limitMhz, mostCandidates);
    }

    public PlacementTier and(BiPredicate<Server, Load> also) {
        return new PlacementTier(pool, hasRoom.and(also), rank, limitMhz, mostCandidates);
    }
}
