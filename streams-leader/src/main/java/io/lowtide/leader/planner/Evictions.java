package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.constraint.AntiAffinity;
import io.lowtide.leader.constraint.RequiredLabels;
import io.lowtide.leader.placement.Diagnosis;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The moves that an operator's rules demand under every policy: off drained servers, and out of broken constraints. */
final class Evictions {
    private static final int MOST_OBSTACLES_NAMED = 5;

    private final Planning planning;
    private final Cluster cluster;
    private final List<PlacementTier> tiers;
    private final SearchBudget budget;
    private final Placer placer;

    Evictions(Planning planning) {
        this.planning = planning;
        cluster = planning.cluster;
        tiers = planning.policy.placementTiers();
        placer = planning.newPlacer();
        budget = new SearchBudget(cluster, ReasonCode.DRAIN);
    }

    void evictAll() {
        List<Server> toCheck = cluster.servers().stream()
                .filter(server -> server.reporting()
                        && planning.handles(need(server))
                        && (mustEmpty(server)
                                || overMemory(server)
                                || server.load().summary().anyRestricted()))
                .toList();
        budget.rotate(toCheck).forEach(server -> planning.barrier.run("drains and rules", () -> evictFrom(server)));
        if (planning.handles(ApprovalNeed.UNDER_ALL)) {
            cluster.apps().affinityGroups().names().forEach(this::rejoinAffinityGroup);
        }
    }

    /** A drain is an operator's own command, and a server that may go off puts its guests at risk. */
    private static ApprovalNeed need(Server server) {
        return mustEmpty(server) ? ApprovalNeed.NEVER : ApprovalNeed.UNDER_ALL;
    }

    /** Whether a rule speaks against the place of an application that runs. */
    static boolean breaksRule(Cluster cluster, App app) {
        Server host = requireNonNull(app.host());
        String group = app.rules().affinityGroup();
        return brokenRule(host, MoveGroup.of(List.of(app))).isPresent()
                || (group != null
                        && cluster.apps().affinityGroups().members(group).stream()
                                .anyMatch(member -> member.host() != host));
    }

    private void evictFrom(Server server) {
        List<MoveGroup> groups = MoveGroup.on(server);
        groups.sort(Comparator.comparingDouble(group -> -group.memoryMib()));
        List<String> obstacles = new ArrayList<>();
        Set<String> causes = new HashSet<>();
        boolean drained = server.drained();
        ReasonCode reason = drained ? ReasonCode.DRAIN : ReasonCode.RULE_REPAIR;
        for (MoveGroup group : groups) {
            if (group.apps().get(0).hasLiveAction()) {
                continue;
            }
            Optional<String> cause =
                    drained ? Optional.of(server.id() + " is being drained") : brokenRule(server, group);
            cause.flatMap(text -> evict(server, group, reason, text, need(server)))
                    // One obstacle is enough for each broken rule.
                    .filter(unused -> drained || causes.add(cause.get()))
                    .ifPresent(obstacle -> obstacles.add(drained ? obstacle : cause.get() + ", but " + obstacle));
        }
        if (obstacles.isEmpty()
                || (!drained
                        && MoveGroup.on(server).stream()
                                .allMatch(group -> brokenRule(server, group).isEmpty()))) {
            return;
        }
        int named = Math.min(MOST_OBSTACLES_NAMED, obstacles.size());
        String summary = String.join("; ", obstacles.subList(0, named))
                + (obstacles.size() > named ? "; and " + (obstacles.size() - named) + " more" : "");
        planning.leaveUnresolved(server, summary);
        planning.outbox.escalate(
                server,
                drained ? ReasonCode.DRAIN_BLOCKED : reason,
                (drained ? "The drain of " + server.id() + " is blocked: " : "A rule stays broken: ") + summary + ".");
    }

    private static boolean overMemory(Server server) {
        return overdrawnMib(server) > Boundaries.TOLERANCE;
    }

    private static double overdrawnMib(Server server) {
        return -server.load().plannedOccupancy().free().get(Resource.PROMISED_MEMORY);
    }

    private static boolean mustEmpty(Server server) {
        return server.drained() || server.power().mayGoOff();
    }

    private static Optional<String> brokenRule(Server server, MoveGroup group) {
        if (server.power().mayGoOff()) {
            return Optional.of(server.id() + " may still act on an earlier shutdown");
        }
        List<App> staying =
                server.apps().stream().filter(app -> !app.hasLiveAction()).toList();
        for (App app : group.apps()) {
            Optional<String> rule = RequiredLabels.missing(app, server)
                    .or(() -> app.rules().antiAffinityGroups().isEmpty()
                            ? Optional.empty()
                            : AntiAffinity.conflict(app, staying));
            if (rule.isPresent()) {
                return Optional.of(app.id() + " on " + server.id() + " breaks " + rule.get());
            }
        }
        return overMemory(server) && group.memoryMib() > 0
                ? Optional.of(server.id() + " holds "
                        + Units.mib(server.spec().memoryLimitMib() + overdrawnMib(server))
                        + " of memory, over its limit of "
                        + Units.mib(server.spec().memoryLimitMib()) + " (memoryOvercommitRatio)")
                : Optional.empty();
    }

    /** Queues the moves, or returns an obstacle that will not pass with time. */
    private Optional<String> evict(Server server, MoveGroup group, ReasonCode reason, String cause, ApprovalNeed need) {
        // A maintenance moves guests more than once, and would spend most of its time waiting for rests.
        Optional<MoveGroup.Obstacle> obstacle = group.obstacle(
                        cluster.maintenance().hasTurn(server.id()))
                .or(() -> budget.exhausted().map(text -> new MoveGroup.Obstacle(text, false)));
        if (obstacle.isPresent()) {
            planning.leaveUnresolved(server, obstacle.get().cause());
            return obstacle.filter(MoveGroup.Obstacle::lasting).map(MoveGroup.Obstacle::cause);
        }
        Placement placement = placer.findOrMakeRoom(cluster.servers(), group, tiers);
        if (placement instanceof Placement.NoRoom noRoom) {
            budget.recordFailure();
            Diagnosis diagnosis = noRoom.diagnose();
            planning.leaveUnresolved(server, diagnosis.reason());
            return diagnosis.temporary() ? Optional.empty() : Optional.of(diagnosis.reason());
        }
        planning.move(group, (Placement.Found) placement, reason, cause, need);
        return Optional.empty();
    }

    /** Moves one part of a split group to another part, or else all of it to a server that has room. */
    private void rejoinAffinityGroup(String name) {
        List<App> members = List.copyOf(cluster.apps().affinityGroups().members(name));
        Map<Server, List<App>> parts = new LinkedHashMap<>();
        for (App member : members) {
            Server host = member.host();
            if (member.action() != null
                    || host == null
                    || !host.reporting()
                    || member.residence().resting()) {

                return;
            }
            parts.computeIfAbsent(host, unused -> new ArrayList<>()).add(member);
        }
        if (parts.size() < 2) {
            return;
        }
        String cause = "affinity group " + name + " is split over " + parts.size() + " servers";
        Server first = requireNonNull(members.get(0).host());
        List<List<App>> tries = Stream.concat(
                        parts.values().stream().sorted(Comparator.comparingInt(List::size)), Stream.of(members))
                .toList();
        Optional<String> obstacle = Optional.empty();
        for (List<App> part : tries) {
            obstacle = evict(first, MoveGroup.of(part), ReasonCode.RULE_REPAIR, cause, ApprovalNeed.UNDER_ALL);
            if (obstacle.isEmpty()) {
                return;
            }
        }
        String summary = cause + ", but " + obstacle.orElseThrow();
        planning.leaveUnresolved(first, summary);
        planning.outbox.escalate(
                first, ReasonCode.RULE_REPAIR, "group " + name, "A rule stays broken: " + summary + ".");
    }
}
