package io.lowtide.leader.goal;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Replaces several servers by one unused server that does their work for less, as one plan. */
final class ServerReplacement {
    /** Only a clear gain, so that two sets of unlike servers do not take turns. */
    private static final double MOST_WATTS_SHARE = 0.9;

    /** The kinds of unused server that are tried, and the most servers that one replaces. */
    private static final int MOST_KINDS = 4;

    private static final int MOST_SOURCES = 16;

    private final Draft draft;
    private final Cluster cluster;
    private final Policy.Optimising policy;

    /** Some servers, and what they would save if one other took all that they hold. */
    private record Replacement(List<Server> sources, Server target, double savedWatts) {}

    private ServerReplacement(Draft draft) {
        this.draft = draft;
        cluster = draft.cluster();
        policy = Policy.of(draft).optimising().orElseThrow();
    }

    static List<Task> tasks(Draft draft) {
        return List.of(Task.once(ApprovalNeed.UNDER_POWER, new ServerReplacement(draft)::best));
    }

    /** At most one in a round. */
    private Optional<Plan> best() {
        if (!policy.replacesSeveralServers() || !draft.mayQueue(ReasonCode.CONSOLIDATION)) {
            return Optional.empty();
        }
        Map<List<Double>, Server> kinds = new LinkedHashMap<>();
        double leastInUse = Double.POSITIVE_INFINITY;
        for (Server server : cluster.servers()) {
            if (draft.occupancy(server).vacant()
                    && (server.reporting() || draft.rules().mayWake(server))
                    && draft.rules().mayReceive(server)) {
                kinds.merge(
                        List.of(
                                server.spec().fullCapacityMhz(),
                                server.spec().mhzPerWatt(),
                                server.spec().memoryLimitMib()),
                        server,
                        (one, other) -> WakeOrder.rank(other) < WakeOrder.rank(one) ? other : one);
            } else if (!server.apps().isEmpty()) {
                leastInUse = Math.min(leastInUse, server.spec().fullCapacityMhz());
            }
        }
        double smallest = leastInUse;
        // Only a larger server is worth it. Among equal ones, consolidation saves as much with fewer moves.
        List<Server> targets = kinds.values().stream()
                .filter(server -> server.spec().fullCapacityMhz() > smallest)
                .sorted(Comparator.comparingDouble(WakeOrder::rank))
                .limit(MOST_KINDS)
                .toList();
        if (targets.isEmpty()) {
            return Optional.empty();
        }
        List<Server> sources = cluster.servers().stream()
                .filter(server -> !server.apps().isEmpty()
                        && draft.rules().againstSleep(server).isEmpty())
                .sorted(Comparator.comparingDouble(policy::workPerWatt))
                .toList();
        List<Replacement> replacements = targets.stream()
                .flatMap(target -> fill(target, sources).stream())
                .sorted(Comparator.comparingDouble(replacement -> -replacement.savedWatts()))
                .toList();
        return replacements.stream()
                .flatMap(replacement -> plan(replacement).stream())
                .findFirst();
    }

    /** Takes the servers that do least for a watt, for as long as the target has room and each adds to the saving. */
    private Optional<Replacement> fill(Server target, List<Server> ranked) {
        List<Server> sources = new ArrayList<>();
        Load load = Load.NONE;
        Resources free = target.load().occupancy().free();
        double sourceWatts = 0;
        for (Server source : ranked) {
            Load more = load.plus(source.load().reserved());
            double freedWatts = source.spec().watts(source.load().reserved().meanMhz())
                    - source.spec().profile().getSleepWatts();
            if (sources.size() < MOST_SOURCES
                    && source.spec().fullCapacityMhz() < target.spec().fullCapacityMhz()
                    && free.cover(Resources.neededBy(source.apps()))
                    && policy.fitsWithHeadroom(target, more, target.spec().capacityMhz())
                    && freedWatts
                            > target.spec().watts(more.meanMhz())
                                    - target.spec().watts(load.meanMhz())
                    && draft.rules().mayLeave(source.apps())) {
                sources.add(source);
                load = more;
                free = free.minus(Resources.neededBy(source.apps()));
                sourceWatts += freedWatts;
            }
        }
        double targetWatts =
                target.spec().watts(load.meanMhz()) - target.spec().profile().getSleepWatts();
        return sources.size() > 1 && targetWatts < MOST_WATTS_SHARE * sourceWatts
                ? Optional.of(new Replacement(sources, target, sourceWatts - targetWatts))
                : Optional.empty();
    }

    private Optional<Plan> plan(Replacement replacement) {
        Server target = replacement.target();
        Draft moves = draft.fork();
        for (Server source : replacement.sources()) {
            MoveGroup.on(draft, source)
                    .forEach(group -> new Placement.Found(target, target.spec().capacityMhz()).move(moves, group));
            moves.add(new Step.Sleep(source.id()));
        }
        String cause = target.id() + " can do the work of "
                + Units.names(replacement.sources().stream().map(Server::id).toList()) + " for about "
                + Units.watts(replacement.savedWatts()) + " less";
        return Optional.of(moves.toPlan(ReasonCode.CONSOLIDATION, cause))
                .filter(plan ->
                        policy.reasonAgainstEvacuation(replacement.sources().get(0), Gain.of(draft, plan.steps()))
                                        .isEmpty()
                                && PlanChecker.objection(draft, plan).isEmpty());
    }
}
