package io.lowtide.leader.policy;

import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;

/** The baseline: admits by size onto the most efficient servers, and then leaves everything alone. */
final class NonePolicy implements Policy {
    @Override
    public List<PlacementTier> placementTiers() {
        PlacementTier bySize = new PlacementTier(
                ServerPool.AWAKE,
                (server, load) -> Math.max(
                                        server.load().reserved().sizeMhz(),
                                        server.load().reserved().nowMhz())
                                + Math.max(load.sizeMhz(), load.nowMhz())
                        <= server.spec().capacityMhz(),
                (server, load) ->
                        server.spec().capacityMhz() - server.load().reserved().sizeMhz(),
                server -> server.spec().capacityMhz());
        PlacementTier byDemand = new PlacementTier(
                ServerPool.AWAKE,
                (server, load) -> fitsWithHeadroom(
                        server,
                        server.load().reserved().plus(load),
                        server.spec().capacityMhz()),
                (server, load) ->
                        server.load().reserved().nowMhz() / server.spec().capacityMhz(),
                server -> server.spec().capacityMhz());
        PlacementTier waking = new PlacementTier(
                ServerPool.ASLEEP,
                bySize.hasRoom(),
                (server, load) -> -server.spec().mhzPerWatt(),
                server -> server.spec().capacityMhz());
        return List.of(bySize, waking, byDemand, waking.in(ServerPool.WAKE_COOLDOWN));
    }

    @Override
    public boolean fitsWithHeadroom(Server server, Load load, double capacityMhz) {
        return load.nowMhz() <= capacityMhz;
    }

    @Override
    public Optional<String> explainInaction(Server server) {
        return Optional.of("the policy is none, which moves nothing");
    }
}
