package io.lowtide.leader.policy;

import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Pool;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.List;

/** The baseline: admits by size onto the most efficient servers, and then leaves everything alone. */
final class NonePolicy implements Policy {
    @Override
    public List<Fit> placing() {
        Fit bySize = new Fit(
                Pool.AWAKE,
                (server, load) ->
                        Math.max(server.held().sizeMhz(), server.held().nowMhz())
                                        + Math.max(load.sizeMhz(), load.nowMhz())
                                <= server.capacityMhz(),
                (server, load) -> server.capacityMhz() - server.held().sizeMhz(),
                Server::capacityMhz);
        Fit byDemand = new Fit(
                Pool.AWAKE,
                (server, load) -> carries(server, server.held().plus(load), server.capacityMhz()),
                (server, load) -> server.held().nowMhz() / server.capacityMhz(),
                Server::capacityMhz);
        Fit waking =
                new Fit(Pool.ASLEEP, bySize.hasRoom(), (server, load) -> -server.mhzPerWatt(), Server::capacityMhz);
        return List.of(bySize, waking, byDemand, waking.in(Pool.DOZING));
    }

    @Override
    public boolean carries(Server server, Load load, double capacityMhz) {
        return load.nowMhz() <= capacityMhz;
    }
}
