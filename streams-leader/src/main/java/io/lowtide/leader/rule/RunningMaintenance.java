package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.ORDER;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Server;
import java.util.Optional;

/** A rolling maintenance needs the cluster's free room, so no guest is moved for a saving meanwhile. */
final class RunningMaintenance implements Rule.OnSleep, Rule.OnCost {
    @Override
    public Optional<Objection> againstSleep(Draft draft, Server server) {
        return againstCost(draft, ReasonCode.CONSOLIDATION, server.apps().size(), 1);
    }

    @Override
    public Optional<Objection> againstCost(Draft draft, ReasonCode reason, int moves, int sleeps) {
        return ORDER.when(moves > 0 && draft.cluster().maintenance().running(), "a maintenance is under way");
    }
}
