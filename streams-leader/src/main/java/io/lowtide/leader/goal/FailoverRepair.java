package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Spares;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.RoomSearch;
import io.lowtide.leader.placement.WakeOrder;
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
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Restores N+k by a wake, or else by moves, or else names the applications that cannot be protected. */
final class FailoverRepair {
    /** The rest is left to the next plan. */
    private static final int MOST_PLANS = 32;

    /** The unprotected applications for which a remedy is looked for. */
    private static final int MOST_TRIED = 4;

    private static final int MOST_SLEEPERS = 8;

    private final Draft draft;
    private final Cluster cluster;
    private final Failover failover;
    private final Spares spares;
    private int plans;

    private FailoverRepair(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        failover = Failover.of(draft);
        spares = Spares.of(cluster.settings());
    }

    /** Wakes never wait for approval. Nor do the moves in a maintenance, since the operator has asked for one that keeps N+k. */
    static List<Task> tasks(Draft draft) {
        FailoverRepair repair = new FailoverRepair(draft);
        ApprovalNeed need = draft.cluster().maintenance().running() ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL;
        Task ahead = Task.repeated(ApprovalNeed.NEVER, repair::wakeAhead);
        return need.waits(draft.cluster().settings())
                ? List.of(
                        Task.repeated(ApprovalNeed.NEVER, () -> repair.next(true, false)),
                        ahead,
                        Task.repeated(need, () -> repair.next(false, true)))
                : List.of(Task.repeated(need, () -> repair.next(true, true)), ahead);
    }

    /** A wake that came only once N+k was broken would leave it so for as long as the wake takes. */
    private List<Outcome> wakeAhead() {
        if (plans++ >= MOST_PLANS || cluster.servers().stream().noneMatch(draft.rules()::mayWake)) {
            return List.of();
        }
        List<App> exposed = failover.soonUnprotected();
        return exposed.isEmpty()
                ? List.of()
                : toTry(exposed).stream()
                        .flatMap(app -> wakes(app, draft.rules()::mayWake, failover::soonImprovedBy).stream())
                        .limit(1)
                        .<Outcome>map(wakes -> new Plan(
                                ReasonCode.SPARE_CAPACITY, wakes, failover.describe(new Failover.Risk(exposed, true))))
                        .toList();
    }

    private List<Outcome> next(boolean byWakes, boolean byMoves) {
        List<App> unprotected = plans++ < MOST_PLANS ? failover.unprotected() : List.of();
        if (unprotected.isEmpty()) {
            return List.of();
        }
        List<App> tried = toTry(unprotected);
        Function<List<Step>, List<Outcome>> plan =
                steps -> List.of(new Plan(ReasonCode.SPARE_CAPACITY, steps, failover.describe(unprotected)));
        Optional<List<Step>> wakes = tried.stream()
                .flatMap(app -> wakes(app, draft.rules()::mayWake, failover::improvedBy).stream())
                .findFirst();
        if (wakes.isPresent()) {
            return byWakes ? plan.apply(wakes.get()) : List.of();
        }
        // A server that may wake in a few minutes is better than moves, and no cause for alarm.
        if (!byMoves
                || tried.stream()
                        .anyMatch(app -> wakes(app, this::mayWakeSoon, failover::improvedBy)
                                .isPresent())) {
            return List.of();
        }
        return tried.stream()
                .flatMap(app -> moves(app).stream())
                .findFirst()
                .map(plan)
                .orElseGet(() -> escalations(unprotected));
    }

    /** Each plan starts elsewhere, so that a few hopeless ones do not keep the others from their turn. */
    private List<App> toTry(List<App> unprotected) {
        List<App> rotated = new ArrayList<>(unprotected);
        Collections.rotate(rotated, -(int) (cluster.clock().plans() * MOST_TRIED % rotated.size()));
        return rotated.subList(0, Math.min(MOST_TRIED, rotated.size()));
    }

    private boolean mayWakeSoon(Server server) {
        return draft.rules().mayReceive(server)
                && (server.power().is(PowerState.FALLING_ASLEEP)
                        || (server.power().is(PowerState.ASLEEP)
                                && draft.rules()
                                        .againstWake(server, ReasonCode.SPARE_CAPACITY)
                                        .isPresent()));
    }

    /** One more server may not be enough, since it can be among those that are lost. */
    private Optional<List<Step>> wakes(App app, Predicate<Server> sleeps, Predicate<List<Step>> helps) {
        MoveGroup group = groupOf(app);
        List<Server> sleepers = cluster.servers().stream()
                .filter(server -> server.incoming().isEmpty()
                        && sleeps.test(server)
                        && server.spec().takesGuests()
                        && failover.mayRestartOn(group, draft.occupancy(server)))
                .sorted(Comparator.comparingDouble(WakeOrder::rank))
                .toList();
        List<Step> wakes = (spares.domains() == 0 ? sleepers : otherDomainsFirst(app, sleepers))
                .stream()
                        .limit(MOST_SLEEPERS)
                        .<Step>map(server -> new Step.Wake(server.id()))
                        .toList();
        return Stream.concat(
                        wakes.stream().map(List::of),
                        IntStream.rangeClosed(2, Math.min(wakes.size(), spares.k()))
                                .mapToObj(count -> wakes.subList(0, count)))
                .filter(helps)
                .findFirst();
    }

    /** One of each domain in turn, and the application's own last, since a server there would be lost with it. */
    private List<Server> otherDomainsFirst(App app, List<Server> sleepers) {
        Server host = requireNonNull(draft.destination(app));
        Map<String, Integer> taken = new HashMap<>();
        Map<Server, Integer> turns = new HashMap<>();
        for (Server server : sleepers) {
            String domain = server.spec().domain();
            turns.put(
                    server,
                    domain == null || server.spec().sharesDomainWith(host)
                            ? Integer.MAX_VALUE
                            : taken.merge(domain, 1, Integer::sum));
        }
        return sleepers.stream()
                .sorted(Comparator.comparingInt(server -> requireNonNull(turns.get(server))))
                .toList();
    }

    private MoveGroup groupOf(App app) {
        String name = app.rules().affinityGroup();
        return MoveGroup.of(
                name == null
                        ? List.of(app)
                        : cluster.apps().affinityGroups().members(name).stream()
                                .filter(member -> draft.destination(member) == draft.destination(app))
                                .toList());
    }

    /** Gathers free room on one server, without moving the application into it. */
    private Optional<List<Step>> moves(App app) {
        Server host = app.host();
        if (host == null || app.action() != null || draft.busy(app) || !draft.mayQueue(ReasonCode.SPARE_CAPACITY)) {
            return Optional.empty();
        }
        Draft moves = draft.fork();
        List<PlacementTier> tiers = Policy.of(draft).placementTiers();
        List<Server> others =
                cluster.servers().stream().filter(server -> server != host).toList();
        MoveGroup group = groupOf(app);
        // With less than the usual headroom, relief would only move them back.
        List<PlacementTier> lasting = tiers.stream()
                .map(tier -> tier.and((held, load) -> Policy.of(draft)
                        .fitsWithHeadroom(
                                held.server(),
                                held.load().plus(load),
                                held.server().spec().capacityMhz())))
                .toList();
        new RoomSearch(draft, others, lasting, other -> true)
                .find(others, group, tiers)
                .ifPresent(found -> found.displaced().forEach(other -> other.addTo(moves, null)));
        return Optional.of(moves.steps()).filter(failover::improvedBy);
    }

    private List<Outcome> escalations(List<App> unprotected) {
        // After a restore, a server counts for nothing until it has been heard of.
        if (cluster.servers().stream().anyMatch(Server::restored)) {
            return List.of();
        }
        Map<Server, List<App>> byServer = new LinkedHashMap<>();
        unprotected.forEach(
                app -> byServer.computeIfAbsent(requireNonNull(draft.destination(app)), unused -> new ArrayList<>())
                        .add(app));
        return byServer.entrySet().stream()
                .limit(MOST_PLANS)
                .<Outcome>map(entry -> new Outcome.Escalation(Conditions.ofApps(
                        ConditionKind.UNPROTECTED,
                        entry.getKey(),
                        entry.getValue(),
                        "N+k does not hold on " + entry.getKey().id() + ": " + failover.describe(entry.getValue())
                                + ", and no wake or move helps. "
                                + diagnose(entry.getValue().get(0)),
                        "Lift that obstacle, add a server, or lower "
                                + spares.settings().replace(",", " or") + ".")))
                .toList();
    }

    private String diagnose(App app) {
        long domains = cluster.servers().stream()
                .filter(server -> server.spec().takesGuests())
                .flatMap(server -> Stream.ofNullable(server.spec().domain()))
                .distinct()
                .count();
        if (spares.domains() > 0 && domains <= spares.domains()) {
            return "The servers are in " + Units.count((int) domains, "domain") + ", so none would be left.";
        }
        if (spares.domains() > 0 && app.rules().keepsToDomains()) {
            return app.id() + " may restart only in a domain that has no other member of its group (across: domains).";
        }
        Placement placement = Placement.find(
                draft,
                cluster.servers(),
                MoveGroup.of(List.of(app)),
                Policy.of(draft).placementTiers());
        Objection obstacle = placement instanceof Placement.NoRoom noRoom ? noRoom.diagnose() : null;
        return obstacle != null && obstacle.lasting()
                ? "As things are, " + obstacle.text() + "."
                : "The other servers have too little room for all that would have to restart.";
    }
}
