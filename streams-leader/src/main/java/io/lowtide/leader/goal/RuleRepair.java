package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Condition;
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
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The moves that rules demand under every policy: off drained servers, and out of places that break a rule. */
public final class RuleRepair {
    private static final int MOST_OBSTACLES_NAMED = 5;

    private final Draft draft;
    private final Cluster cluster;
    private final SearchBudget budget;
    private final Placer placer;

    /** The repair of one server, and what it has run into so far. */
    private static final class Search {
        final Set<List<App>> tried = new HashSet<>();

        /** The obstacles that will not pass with time. One is enough for each broken rule, but a drain names them all. */
        final Map<String, String> lasting = new LinkedHashMap<>();

        Optional<Outcome> latestObstacle = Optional.empty();
    }

    private RuleRepair(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        placer = new Placer(draft);
        budget = new SearchBudget(draft, ReasonCode.DRAIN);
    }

    static List<Task> tasks(Draft draft) {
        RuleRepair repair = new RuleRepair(draft);
        List<Server> broken = draft.cluster().servers().stream()
                .filter(server ->
                        server.reporting() && !draft.rules().violations(server).isEmpty())
                .toList();
        return Stream.concat(
                        repair.budget.rotate(broken).stream().map(repair::task),
                        draft.cluster().apps().affinityGroups().names().stream()
                                .map(name -> new Task(ApprovalNeed.UNDER_ALL, false, () -> repair.rejoin(name))))
                .toList();
    }

    /** Whether a rule speaks against the place of an application that runs. */
    public static boolean breaksRule(Draft draft, App app) {
        Server host = requireNonNull(app.host());
        String group = app.rules().affinityGroup();
        return draft.rules().violations(host).containsKey(app)
                || PreferenceRepair.faults(draft, app) > 0
                || (group != null
                        && draft.cluster().apps().affinityGroups().members(group).stream()
                                .anyMatch(member -> member.host() != host));
    }

    private Task task(Server server) {
        Search search = new Search();
        ApprovalNeed need = need(server);
        // A task that waits runs last, and a maintenance may have drained the server by then. That is left to the next
        // round.
        return Task.repeated(need, () -> need(server) == need ? next(server, search) : List.of());
    }

    /** A drain is an operator's own command, and a server that may go off puts its guests at risk, so neither waits. */
    private static ApprovalNeed need(Server server) {
        return server.drained() || server.power().mayGoOff() ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL;
    }

    private List<Outcome> next(Server server, Search search) {
        boolean drained = server.drained();
        Map<App, String> violations = draft.rules().violations(server);
        List<MoveGroup> groups = MoveGroup.on(draft, server);
        // A group that only prefers to be together is tried whole, and then in parts.
        MoveGroup.on(draft.givingWay(), server).stream()
                .filter(MoveGroup::hasPreferences)
                .forEach(groups::add);
        groups.sort(Comparator.comparingDouble(group -> -group.memoryMib()));
        for (MoveGroup group : groups) {
            String cause = group.apps().stream()
                    .map(violations::get)
                    .filter(Objects::nonNull)
                    .findFirst()
                    .orElse(null);
            if (cause == null || !search.tried.add(group.apps())) {
                continue;
            }
            Outcome outcome = move(server, group, drained ? ReasonCode.DRAIN : ReasonCode.RULE_REPAIR, cause);
            if (!(outcome instanceof Outcome.Blocked blocked)) {
                return List.of(outcome);
            }
            search.latestObstacle = Optional.of(blocked);
            String obstacle = blocked.objection().text();
            if (blocked.objection().lasting()) {
                search.lasting.putIfAbsent(
                        drained ? obstacle : cause, drained ? obstacle : cause + ", but " + obstacle);
            }
        }
        if (search.lasting.isEmpty() || violations.isEmpty()) {
            return search.latestObstacle.stream().toList();
        }
        int more = search.lasting.size() - MOST_OBSTACLES_NAMED;
        String summary =
                search.lasting.values().stream().limit(MOST_OBSTACLES_NAMED).collect(Collectors.joining("; "))
                        + (more > 0 ? "; and " + more + " more" : "");
        return giveUp(
                server,
                summary,
                drained
                        ? Conditions.ofApps(
                                ConditionKind.DRAIN_BLOCKED,
                                server,
                                violations.keySet(),
                                "The drain of " + server.id() + " is blocked: " + summary + ".",
                                "Lift the obstacle, or move or stop those guests by hand.")
                        : brokenRule(server, violations.keySet(), summary));
    }

    private static Condition brokenRule(Server server, Collection<App> apps, String summary) {
        return Conditions.ofApps(
                ConditionKind.RULE_BROKEN,
                server,
                apps,
                "A rule stays broken: " + summary + ".",
                "Lift the obstacle, or change the rule.");
    }

    private static List<Outcome> giveUp(Server server, String summary, Condition condition) {
        return List.of(
                new Outcome.Blocked(server, new Objection(Objection.Kind.FIT, summary), true),
                new Outcome.Escalation(condition));
    }

    private Outcome move(Server server, MoveGroup group, ReasonCode reason, String cause) {
        Optional<Objection> obstacle =
                draft.rules().againstDeparture(group, false).or(budget::exhausted);
        if (obstacle.isPresent()) {
            return new Outcome.Blocked(server, obstacle.get(), true);
        }
        Placement placement =
                placer.findOrMakeRoom(cluster.servers(), group, Policy.of(draft).placementTiers());
        if (placement instanceof Placement.Found place) {
            return place.move(draft.fork(), group).toPlan(reason, cause);
        }
        budget.recordFailure();
        return new Outcome.Blocked(server, ((Placement.NoRoom) placement).diagnose(), true);
    }

    /** Moves one part of a split affinity group to another part, or else all of it to a server that has room. */
    private List<Outcome> rejoin(String name) {
        List<App> members = List.copyOf(cluster.apps().affinityGroups().members(name));
        Map<Server, List<App>> parts = new LinkedHashMap<>();
        for (App member : members) {
            Server host = member.host();
            if (member.action() != null
                    || draft.busy(member)
                    || host == null
                    || !host.reporting()
                    || member.residence().resting()) {
                return List.of();
            }
            parts.computeIfAbsent(host, unused -> new ArrayList<>()).add(member);
        }
        if (parts.size() < 2) {
            return List.of();
        }
        String cause = "affinity group " + name + " is split over " + parts.size() + " servers";
        Server first = requireNonNull(members.get(0).host());
        List<List<App>> tries = Stream.concat(
                        parts.values().stream().sorted(Comparator.comparingInt(List::size)), Stream.of(members))
                .toList();
        String obstacle = "";
        for (List<App> part : tries) {
            Outcome outcome = move(first, MoveGroup.of(part), ReasonCode.RULE_REPAIR, cause);
            if (!(outcome instanceof Outcome.Blocked blocked
                    && blocked.objection().lasting())) {
                return List.of(outcome);
            }
            obstacle = blocked.objection().text();
        }
        String summary = cause + ", but " + obstacle;
        Condition split = brokenRule(first, members, summary);
        split.setSubject("affinity group " + name);
        return giveUp(first, summary, split);
    }
}
