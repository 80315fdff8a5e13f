package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Preferences;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.AppGroups;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.app.ConfiguredGroup;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Restores the preferences that have given way, one move at a time. One that cannot be restored is no trouble. */
final class PreferenceRepair {
    /** The rest take their turn in later plans. */
    private static final int MOST_SEARCHES = 32;

    private PreferenceRepair() {}

    static List<Task> tasks(Draft draft) {
        AppGroups groups = draft.cluster().apps().configuredGroups();
        List<App> misplaced = groups.names().stream()
                .flatMap(name -> groups.members(name).stream())
                .distinct()
                .filter(app -> faults(draft, app) > 0)
                .collect(Collectors.toCollection(ArrayList::new));
        Collections.rotate(
                misplaced, -(int) (draft.cluster().clock().plans() * MOST_SEARCHES % Math.max(1, misplaced.size())));
        return misplaced.stream()
                .limit(MOST_SEARCHES)
                .map(app -> Task.once(ApprovalNeed.UNDER_ALL, () -> move(draft, app)))
                .toList();
    }

    /** How far an application is from its preferences where it runs. Under a platform's scheduler that counts for nothing, since a move may end anywhere. */
    static int faults(Draft draft, App app) {
        Server host = app.host();
        return host == null || !host.reporting() || host.spec().scheduled() ? 0 : Preferences.faults(draft, app, host);
    }

    /** The target must have the usual headroom, or relief would undo the move. */
    private static Optional<Plan> move(Draft draft, App app) {
        int faults = faults(draft, app);
        MoveGroup group = MoveGroup.of(List.of(app));
        if (faults == 0
                || draft.busy(app)
                || draft.cluster().maintenance().running()
                || !draft.mayQueue(ReasonCode.CONSOLIDATION)
                || !draft.rules().mayLeave(group.apps())) {
            return Optional.empty();
        }
        Policy policy = Policy.of(draft);
        List<PlacementTier> tiers = policy.placementTiers().stream()
                .map(tier -> tier.and((held, load) -> Preferences.faults(draft, app, held.server()) < faults
                        && policy.fitsWithHeadroom(
                                held.server(),
                                held.load().plus(load),
                                held.server().spec().capacityMhz())))
                .toList();
        String cause = app.id() + " on " + requireNonNull(app.host()).id() + " goes against the preference of "
                + Units.names(app.rules().configuredGroups().stream()
                        .filter(each -> !each.strict())
                        .map(ConfiguredGroup::describe)
                        .toList());
        return new Placer(draft).find(draft.cluster().servers(), group, tiers) instanceof Placement.Found place
                ? Optional.of(place.move(draft.fork(), group).toPlan(ReasonCode.RULE_REPAIR, cause))
                        .filter(plan ->
                                draft.rules().againstResult(plan.steps()).isEmpty())
                : Optional.empty();
    }
}
