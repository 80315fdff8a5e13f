package io.lowtide.leader.policy;

import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;

/** The baseline: admits by size onto the most efficient servers, and then leaves everything alone. */
record NonePolicy(String causeOfInaction) implements Policy {
    @Override
    public Double forecastMhz(Load load) {
        return load.nowMhz();
    }

    @Override
    public List<PlacementTier> placementTiers() {
        PlacementTier bySize = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) ->
                        Math.max(held.load().sizeMhz(), held.load().nowMhz()) + Math.max(load.sizeMhz(), load.nowMhz())
                                <= held.server().spec().capacityMhz(),
                (held, load) -> held.server().spec().capacityMhz() - held.load().sizeMhz(),
                server -> server.spec().capacityMhz());
        PlacementTier byDemand = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> fitsWithHeadroom(
                        held.server(),
                        held.load().plus(load),
                        held.server().spec().capacityMhz()),
                (held, load) -> held.load().nowMhz() / held.server().spec().capacityMhz(),
                server -> server.spec().capacityMhz());
        PlacementTier waking = new PlacementTier(
                ServerPool.ASLEEP,
                bySize.hasRoom(),
                (held, load) -> -held.server().spec().mhzPerWatt(),
                server -> server.spec().capacityMhz());
        return List.of(bySize, waking, byDemand, waking.in(ServerPool.WAKE_COOLDOWN));
    }

    @Override
    public boolean fitsWithHeadroom(Server server, Load load, double capacityMhz) {
        return load.nowMhz() <= capacityMhz;
    }

    @Override
    public Optional<String> explainInaction(Server server) {
        return Optional.of(causeOfInaction);
    }
}
