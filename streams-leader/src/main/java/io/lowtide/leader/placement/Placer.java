package io.lowtide.leader.placement;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Optional;

/** Finds a place for a group that needs one: where no rule objects to the result if that can be, and by making room if nothing else will do. */
public final class Placer {
    /** The targets to whose result a rule may object, before only sleeping servers are tried. */
    private static final int MOST_TRIES = 6;

    /** Making room costs far more than a search does, so one placer tries it only so often. */
    private static final int MOST_ROOM_SEARCHES = 16;

    /** A wake brings moves too, when its server is emptied again. */
    private static final int MOST_MOVES_FOR_A_WAKE = 4;

    private final Draft draft;
    private final List<Server> servers;
    private int roomSearches;

    public Placer(Draft draft) {
        this.draft = draft;
        servers = draft.cluster().servers();
    }

    /** Preferences give way if no place keeps them. */
    public Placement find(List<Server> candidates, MoveGroup group, List<PlacementTier> tiers) {
        Placement preferred = find(draft, candidates, group, tiers);
        return preferred instanceof Placement.NoRoom && group.hasPreferences()
                ? find(draft.givingWay(), candidates, group, tiers)
                : preferred;
    }

    /** If every target breaks N+k, it is the best of those. The next plan then restores N+k, or says that it cannot. */
    private Placement find(Draft search, List<Server> candidates, MoveGroup group, List<PlacementTier> tiers) {
        Placement best = Placement.find(search, candidates, group, tiers);
        Placement next = best;
        List<Server> left = candidates;
        for (int tries = 1; next instanceof Placement.Found found && tries <= MOST_TRIES + 1; tries++) {
            if (hasGoodResult(found, group)) {
                return found;
            }
            boolean onlySleepers = tries == MOST_TRIES;
            left = left.stream()
                    .filter(server -> server != found.target()
                            && !(onlySleepers && server.power().on()))
                    .toList();
            next = Placement.find(search, left, group, tiers);
        }
        return best;
    }

    private boolean hasGoodResult(Placement.Found place, MoveGroup group) {
        // The result is alike for every kind of step that starts an application.
        Draft trial = group.apps().get(0).host() == null
                ? place.add(draft.fork(), group, (app, target) -> new Step.Admit(app, target, ""))
                : place.move(draft.fork(), group);
        return draft.rules().againstResult(trial.steps()).isEmpty();
    }

    /** Moves other applications first where {@link #find} fails, unless a server will do once a short wait is over. */
    public Placement findOrMakeRoom(List<Server> candidates, MoveGroup group, List<PlacementTier> tiers) {
        Placement placement = find(candidates, group, tiers);
        if (!(placement instanceof Placement.NoRoom noRoom)
                || draft.cluster().paused()
                || roomSearches >= MOST_ROOM_SEARCHES
                || !noRoom.diagnose(candidates).lasting()) {
            return placement;
        }
        roomSearches++;
        Optional<Placement.Found> made =
                new RoomSearch(draft.givingWay(), servers, tiers, other -> true).find(candidates, group, tiers);
        return made.isPresent() ? made.get() : placement;
    }

    /** A place on a server in use, if a few moves make room there sooner than the given place's server could wake. Otherwise the given one. */
    public Placement.Found sparingWake(Placement.Found place, MoveGroup group, List<PlacementTier> tiers) {
        Server sleeper = place.target();
        double wakeSeconds = sleeper.spec().profile().getWakeMs() / 1000.0;
        if (tiers.isEmpty() || draft.willBeAwake(sleeper) || wakeSeconds == 0 || roomSearches++ >= MOST_ROOM_SEARCHES) {
            return place;
        }
        return new RoomSearch(draft, servers, tiers, other -> other.migrationSeconds() < wakeSeconds)
                .find(servers, group, tiers)
                .filter(made -> made.displaced().size() <= MOST_MOVES_FOR_A_WAKE && hasGoodResult(made, group))
                .orElse(place);
    }
}
