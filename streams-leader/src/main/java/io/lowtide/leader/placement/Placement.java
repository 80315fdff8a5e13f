package io.lowtide.leader.placement;

import static java.util.Objects.requireNonNull;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The answer to where a group can go. */
public sealed interface Placement {
    /**
     * A place for it.
     *
     * @param limitMhz the demand past which the target should refuse
     * @param displaced what must leave the target first
     */
    record Found(Server target, double limitMhz, List<Displaced> displaced) implements Placement {
        public Found(Server target, double limitMhz) {
            this(target, limitMhz, List.of());
        }

        /** Adds the group's migration to a draft, and returns that. */
        public Draft move(Draft draft, MoveGroup group) {
            return migrate(draft, group, null);
        }

        private Draft migrate(Draft draft, MoveGroup group, @Nullable String makesRoomFor) {
            return add(
                    draft,
                    group,
                    (app, to) ->
                            new Step.Move(app.id(), requireNonNull(app.host()).id(), to, makesRoomFor));
        }

        /** Adds the moves that make room, a wake if the target needs one, and then a step for each member of the group. */
        public Draft add(Draft draft, MoveGroup group, BiFunction<App, Step.Target, Step.Arrive> step) {
            displaced.forEach(other -> other.addTo(draft, group.name() + " on " + target.id()));
            if (!ServerPool.AWAKE.includes(draft.occupancy(target), draft)) {
                draft.add(new Step.Wake(target.id()));
            }
            Step.Target to = draft.target(target, limitMhz);
            group.apps().forEach(app -> draft.add(step.apply(app, to)));
            return draft;
        }
    }

    /** A group that moves in order to make room, and where it goes. */
    record Displaced(MoveGroup group, Found place) {
        /** The text names what the room is for, if a later step takes it. */
        public void addTo(Draft draft, @Nullable String makesRoomFor) {
            place.migrate(draft, group, makesRoomFor).freeRoomOf(group.apps());
        }
    }

    /** There is no target. Finding out why takes a pass over the servers, so it is left until someone asks. */
    record NoRoom(Draft draft, MoveGroup group, List<PlacementTier> tiers) implements Placement {
        /** To be called before the draft or the cluster changes. */
        public Objection diagnose() {
            return diagnose(draft.cluster().servers());
        }

        public Objection diagnose(List<Server> candidates) {
            return Diagnosis.of(draft, candidates, group, tiers);
        }
    }

    /**
     * Tries each tier in turn, and takes the best server of the first that has any. Servers with a replica of the group's
     * disks come before the others. The servers are in the order of their ids.
     */
    static Placement find(Draft draft, List<Server> servers, MoveGroup group, List<PlacementTier> tiers) {
        List<Server> replicas = group.replicasAmong(servers);
        for (PlacementTier tier : tiers) {
            Server best = replicas.isEmpty() ? null : best(draft, replicas, group, tier);
            best = best == null ? best(draft, servers, group, tier) : best;
            if (best != null) {
                return new Found(best, tier.limitMhz().applyAsDouble(best));
            }
        }
        return new NoRoom(draft, group, tiers);
    }

    /** The servers that these tiers could choose now, whatever the group. Many searches in a row can share them. */
    static List<Server> eligible(Draft draft, List<PlacementTier> tiers) {
        return draft.cluster().servers().stream()
                .filter(server -> tiers.stream().anyMatch(tier -> tier.pool().includes(draft.occupancy(server), draft))
                        && draft.rules().mayReceive(server))
                .toList();
    }

    private static @Nullable Server best(Draft draft, List<Server> servers, MoveGroup group, PlacementTier tier) {
        Load load = group.load();
        RuleCheck rules = draft.rules();
        Shortlist shortlist = new Shortlist(group, tier);
        int candidates = 0;
        for (Server server : servers) {
            Occupancy held = draft.occupancy(server);
            if (!tier.pool().includes(held, draft) || !tier.hasRoom().test(held, load) || !rules.mayReceive(server)) {
                continue;
            }
            if (!shortlist.isEmpty() && ++candidates >= tier.mostCandidates()) {
                break;
            }
            double rank = tier.rank().applyAsDouble(held, load);
            if (shortlist.wouldTake(rank)
                    && !group.isOn(server)
                    && rules.againstArrival(group, held, tier.limitMhz().applyAsDouble(server))
                            .isEmpty()) {
                shortlist.add(held, rank);
            }
        }
        return shortlist.best();
    }
}
