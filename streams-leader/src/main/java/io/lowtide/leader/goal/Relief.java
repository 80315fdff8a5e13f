package io.lowtide.leader.goal;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Takes load off overloaded servers: by a faster frequency step, a replica, a move or a handover, or else by escalating. */
final class Relief {
    static final Objection NOTHING_TO_MOVE = new Objection(Objection.Kind.FIT, "it has nothing left to move");

    /** The groups of one server for which a search may fail before the server is given up on. */
    private static final int MOST_MISSES = 4;

    private final Draft draft;
    private final Cluster cluster;
    private final Policy.Optimising policy;
    private final FrequencyScaling frequency;
    private final SearchBudget budget;
    private final Placer placer;

    /** The relief of one server, and what it has run into so far. */
    private static final class Search {
        final Server server;
        final Set<App> unplaced = new HashSet<>();
        Optional<Objection> obstacle = Optional.empty();
        boolean begun;

        Search(Server server) {
            this.server = server;
        }
    }

    Relief(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        policy = Policy.of(draft).optimising().orElseThrow();
        frequency = new FrequencyScaling(draft);
        placer = new Placer(draft);
        budget = new SearchBudget(draft, ReasonCode.RELIEF);
    }

    static List<Task> tasks(Draft draft) {
        Relief relief = new Relief(draft);
        List<Server> overloaded = draft.cluster().servers().stream()
                .filter(server -> server.reporting()
                        && relief.policy.overload(draft, server).isPresent())
                .sorted(Comparator.comparingDouble(server ->
                        -draft.plannedLoad(server).nowMhz() / server.spec().capacityMhz()))
                .toList();
        return relief.budget.rotate(overloaded).stream().map(relief::task).toList();
    }

    Task task(Server server) {
        Search search = new Search(server);
        return Task.repeated(need(server), () -> next(search));
    }

    private static ApprovalNeed need(Server server) {
        return server.reports().saturated() ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL;
    }

    /** A new replica and a handover cannot be stored until an operator answers, so only migrations are proposed. */
    private boolean migratesOnly(Server server) {
        return need(server).waits(cluster.settings());
    }

    private List<Outcome> next(Search search) {
        Server server = search.server;
        Policy.Overload overload = server.reporting() && server.powerAction() == null
                ? policy.overload(draft, server).orElse(null)
                : null;
        if (overload == null) {
            return List.of();
        }
        Optional<Objection> delay = search.begun ? Optional.empty() : budget.exhausted();
        if (delay.isPresent()) {
            return List.of(new Outcome.Blocked(server, delay.get(), true));
        }
        Optional<Plan> step = search.begun ? Optional.empty() : frequency.stepUpIfCheaper(server, overload.cause());
        search.begun = true;
        return step.or(() -> shedOneGroup(search, overload, false))
                .or(() -> shedAtAnyCost(search, overload))
                .<List<Outcome>>map(List::of)
                .orElseGet(() -> withoutMoves(search, overload));
    }

    /** What is left once no move helps. */
    private List<Outcome> withoutMoves(Search search, Policy.Overload overload) {
        Server server = search.server;
        Objection obstacle = search.obstacle.orElse(NOTHING_TO_MOVE);
        budget.recordFailure();
        List<Outcome> outcomes = new ArrayList<>(List.of(new Outcome.Blocked(server, obstacle, true)));
        Optional<Plan> faster = frequency.stepUp(server, overload.cause() + ", and no move helps");
        if (faster.isPresent()) {
            outcomes.add(faster.get());
            return outcomes;
        }
        Draft handovers = search.unplaced.isEmpty() ? draft.fork() : handOver(server);
        if (!handovers.steps().isEmpty()) {
            outcomes.add(
                    handovers.toPlan(ReasonCode.RELIEF, overload.cause() + ", and no server of its cluster has room"));
        }
        // A server whose list of guests is in doubt has been escalated for that. Its overload is told once the doubt
        // ends.
        if (policy.overload(handovers, server).isPresent()
                && overload.urgent()
                && server.reports().listingDoubt().isEmpty()) {
            outcomes.add(askForHelp(
                    server,
                    server.reports().saturated() ? ConditionKind.OVERLOAD : ConditionKind.SHORT_OF_CPU,
                    overload.cause(),
                    obstacle));
        }
        return outcomes;
    }

    static Outcome askForHelp(Server server, ConditionKind kind, String cause, Objection obstacle) {
        return new Outcome.Escalation(Conditions.ofServer(
                kind,
                server,
                "Help is needed from outside the cluster: " + cause + ", but " + obstacle.text() + ".",
                "Lift that obstacle, add a server, or stop a guest."));
    }

    /** Offers applications to the federation until the overload would end. After a refusal it is not asked for a while. */
    private Draft handOver(Server server) {
        Draft handovers = draft.fork();
        if (cluster.membership().federationId() == null
                || migratesOnly(server)
                || server.apps().stream().anyMatch(app -> app.portability().backingOff())) {
            return handovers;
        }
        for (MoveGroup group : policy.shedOrder(draft.givingWay(), server)) {
            App app = group.apps().get(0);
            if (draft.rules().mayHandOver(app)
                    && handovers.mayQueue(ReasonCode.RELIEF)
                    && policy.overload(handovers, server).isPresent()) {
                handovers.add(new Step.HandOver(app.id(), server.id(), null));
            }
        }
        return handovers;
    }

    /** A saturated server may also cut a rest short, and have room made for what it sheds. */
    private Optional<Plan> shedAtAnyCost(Search search, Policy.Overload overload) {
        if (!overload.urgent() || !search.server.reports().saturated()) {
            return Optional.empty();
        }
        Search again = new Search(search.server);
        Optional<Plan> plan = shedOneGroup(again, overload, true);
        search.obstacle = again.obstacle;
        search.unplaced.addAll(again.unplaced);
        return plan;
    }

    private Optional<Plan> shedOneGroup(Search search, Policy.Overload overload, boolean atAnyCost) {
        List<PlacementTier> tiers = policy.reliefTiers(draft, search.server, overload);
        List<MoveGroup> groups = policy.shedOrder(draft.givingWay(), search.server);
        for (int next = 0; next < groups.size(); next++) {
            if (search.unplaced.size() == MOST_MISSES / 2) {
                // The best few found no room, so the smallest have the best chance.
                groups.subList(next, groups.size())
                        .sort(Comparator.comparingDouble(other -> other.load().nowMhz()));
            }
            MoveGroup group = groups.get(next);
            if (search.unplaced.size() >= MOST_MISSES
                    || search.unplaced.contains(group.apps().get(0))) {
                continue;
            }
            Optional<Objection> obstacle = draft.rules().againstDeparture(group, atAnyCost);
            if (obstacle.isPresent()) {
                search.obstacle = search.obstacle.or(() -> obstacle);
                continue;
            }
            Optional<Draft> replica =
                    migratesOnly(search.server) ? Optional.empty() : Replicas.scaleOut(draft, group, tiers);
            if (replica.isPresent()) {
                return Optional.of(replica.get().toPlan(ReasonCode.RELIEF, overload.cause()));
            }
            Placement placement = atAnyCost
                    ? placer.findOrMakeRoom(cluster.servers(), group, tiers)
                    : placer.find(cluster.servers(), group, tiers);
            if (placement instanceof Placement.Found place) {
                return Optional.of(placer.sparingWake(place, group, policy.tiersSparingWake())
                        .move(draft.fork(), group)
                        .toPlan(ReasonCode.RELIEF, overload.cause()));
            }
            search.obstacle = Optional.of(((Placement.NoRoom) placement).diagnose());
            search.unplaced.add(group.apps().get(0));
        }
        return Optional.empty();
    }
}
