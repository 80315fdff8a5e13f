package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.policy.SeparatingMove;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.DemandHistory;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Parts applications that burst together, one at a time and before they next do. */
final class BurstSeparation {
    /** Only servers that have stayed on for this long are expected to stay on for the next burst. */
    private static final long LEAST_AWAKE_MS = Duration.ofDays(1).toMillis();

    /** Comparing histories is costly, so the servers of a large cluster take turns in sets of this size. */
    private static final int MOST_SERVERS = 64;

    private final Draft draft;
    private final Cluster cluster;
    private final Policy.Optimising policy;

    private BurstSeparation(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        policy = Policy.of(draft).optimising().orElseThrow();
    }

    static List<Task> tasks(Draft draft) {
        return List.of(Task.once(ApprovalNeed.UNDER_ALL, new BurstSeparation(draft)::best));
    }

    /** Runs in the first round of each slot, since the histories do not change in between. */
    private Optional<Plan> best() {
        if (cluster.nowMs() % DemandHistory.SLOT_MS
                        >= 1000L * cluster.settings().getIntervalSeconds()
                || !draft.mayQueue(ReasonCode.CONSOLIDATION)
                || draft.rules().againstCost(1, 0).isPresent()) {
            return Optional.empty();
        }
        List<Server> servers =
                turn(HeadroomPooling.settled(draft, LEAST_AWAKE_MS).toList());
        return policy.separatingMoves(servers).stream()
                .flatMap(separation -> plan(separation, servers).stream())
                .findFirst();
    }

    private List<Server> turn(List<Server> servers) {
        int sets = Math.max(1, (servers.size() + MOST_SERVERS - 1) / MOST_SERVERS);
        int set = Math.floorMod(cluster.nowMs() / DemandHistory.SLOT_MS, sets);
        return IntStream.range(0, servers.size())
                .filter(index -> index % sets == set)
                .mapToObj(servers::get)
                .toList();
    }

    private Optional<Plan> plan(SeparatingMove separation, List<Server> servers) {
        App app = separation.app();
        Server target = separation.target();
        MoveGroup group = MoveGroup.of(List.of(app));
        if (app.rules().affinityGroup() != null
                || !draft.rules().mayLeave(group.apps())
                || !policy.fitsWithHeadroom(
                        target,
                        target.load().reserved().plus(app.load()),
                        target.spec().capacityMhz())) {
            return Optional.empty();
        }
        String cause = app.id() + " bursts together with its neighbours, which would have overloaded "
                + requireNonNull(app.host()).id() + " for " + Units.minutes(separation.overloadedMs())
                + " of the last week";

        List<PlacementTier> tiers = policy.consolidationTiers();
        Optional<Placement.Found> place = draft.rules()
                        .againstArrival(
                                group, draft.occupancy(target), target.spec().capacityMhz())
                        .isEmpty()
                ? Optional.of(new Placement.Found(target, target.spec().capacityMhz()))
                // Only an application that adds to no burst may make room, and only one.
                : new RoomSearch(
                                draft,
                                servers,
                                tiers,
                                other -> other.apps().size() == 1
                                        && SeparatingMove.isIdle(other.apps().get(0), target))
                        .byOneMove()
                        .find(List.of(target), group, tiers);
        return place.map(found -> found.move(draft.fork(), group).toPlan(ReasonCode.CONSOLIDATION, cause))
                .filter(plan -> PlanChecker.objection(draft, plan).isEmpty());
    }
}
