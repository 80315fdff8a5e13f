package io.lowtide.leader.goal;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Moves applications off servers that are running short of memory. It goes first, since that can end an application. */
final class MemoryRelief {
    /** The groups of one server for which a search may fail before the server is given up on. */
    private static final int MOST_MISSES = 8;

    private final Draft draft;
    private final SearchBudget budget;
    private final Placer placer;
    private final Server server;
    private final Set<App> tried = new HashSet<>();
    private Objection obstacle = Relief.NOTHING_TO_MOVE;
    private int misses;

    private MemoryRelief(Draft draft, SearchBudget budget, Placer placer, Server server) {
        this.draft = draft;
        this.budget = budget;
        this.placer = placer;
        this.server = server;
    }

    static List<Task> tasks(Draft draft) {
        SearchBudget budget = new SearchBudget(draft, ReasonCode.RELIEF);
        Placer placer = new Placer(draft);
        List<Server> runningShort = draft.cluster().servers().stream()
                .filter(server -> server.reporting() && server.memory().runningShort())
                .sorted(Comparator.comparingDouble(server -> -missingMib(draft, server)))
                .toList();
        return budget.rotate(runningShort).stream()
                .map(server -> Task.repeated(ApprovalNeed.NEVER, new MemoryRelief(draft, budget, placer, server)::next))
                .toList();
    }

    /** What must leave for the margin for growth to be whole again. */
    private static double missingMib(Draft draft, Server server) {
        return -draft.plannedOccupancy(server).free().get(Resource.USED_MEMORY);
    }

    private List<Outcome> next() {
        Optional<Objection> delay = tried.isEmpty() ? budget.exhausted() : Optional.empty();
        if (delay.isPresent()) {
            return List.of(new Outcome.Blocked(server, delay.get(), true));
        }
        String cause = server.memory().describeShortage();
        double missingMib = missingMib(draft, server);
        List<MoveGroup> groups = MoveGroup.on(draft.givingWay(), server);
        groups.sort(Comparator.comparingDouble(group -> -worth(group, missingMib)));
        for (MoveGroup group : groups) {
            if (missingMib <= 0
                    || misses >= MOST_MISSES
                    || !tried.add(group.apps().get(0))) {
                continue;
            }
            Optional<Objection> stays = draft.rules().againstDeparture(group, true);
            if (stays.isPresent()) {
                obstacle = stays.get();
                continue;
            }
            Placement placement = placer.findOrMakeRoom(
                    draft.cluster().servers(), group, Policy.of(draft).placementTiers());
            if (placement instanceof Placement.Found place) {
                return List.of(place.move(draft.fork(), group).toPlan(ReasonCode.RELIEF, cause));
            }
            obstacle = ((Placement.NoRoom) placement).diagnose();
            misses++;
        }
        if (!server.memory().runningShort()) {
            return List.of();
        }
        budget.recordFailure();
        return List.of(
                new Outcome.Blocked(server, obstacle, true),
                Relief.askForHelp(server, ConditionKind.OUT_OF_MEMORY, cause, obstacle));
    }

    /** What it frees of the missing memory, for the time that its move takes. The time counts by its square root, since ending the shortage matters more. */
    private static double worth(MoveGroup group, double missingMib) {
        return Math.min(missingMib, group.needs().get(Resource.USED_MEMORY)) / Math.sqrt(1 + group.migrationSeconds());
    }
}
