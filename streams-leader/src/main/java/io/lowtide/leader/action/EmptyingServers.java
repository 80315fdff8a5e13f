package io.lowtide.leader.action;

import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Finds room for a new application on a server that is being emptied. Calling its sleep off is better than a refusal or a wake. */
final class EmptyingServers {
    private EmptyingServers() {}

    /** Returns the checked plan, and has then called that server's sleep off. Its moves go on only if their room is needed. */
    static Optional<Plan> take(
            Cluster cluster,
            List<Server> candidates,
            MoveGroup group,
            List<PlacementTier> tiers,
            BiFunction<Draft, Placement.Found, Plan> toPlan) {
        List<Server> emptying = candidates.stream().filter(Server::evacuating).toList();
        if (emptying.isEmpty()) {
            return Optional.empty();
        }
        Draft draft = Rules.draft(cluster);
        emptying.forEach(draft::callOffSleep);
        Draft search = draft.fork();
        Placement placement = Placement.find(search, emptying, group, tiers);
        boolean needsDepartures = placement instanceof Placement.NoRoom;
        if (needsDepartures) {
            emptying.stream()
                    .map(Server::leavingApps)
                    .filter(apps -> !apps.isEmpty())
                    .forEach(search::freeRoomOf);
            placement = Placement.find(search, emptying, group, tiers);
        }
        if (!(placement instanceof Placement.Found found)) {
            return Optional.empty();
        }
        Plan plan = PlanChecker.verified(draft, toPlan.apply(search, found));
        if (needsDepartures) {
            found.target().setEvacuating(false);
        } else {
            cluster.pending().stopEvacuation(found.target());
        }
        return Optional.of(plan);
    }
}
