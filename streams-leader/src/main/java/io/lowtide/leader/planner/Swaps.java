package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.plan.Gain;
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
final class Swaps {
    /** Only a clear gain, so that two sets of unlike servers do not take turns. */
    private static final double MOST_WATTS_SHARE = 0.9;

    /** The kinds of unused server that are tried, and the most servers that one replaces. */
    private static final int MOST_KINDS = 4;

    private static final int MOST_SOURCES = 16;

    private final Planning planning;
    private final Cluster cluster;
    private final Policy.Optimising policy;

    /** Some servers, and what they would save if one other took all that they hold. */
    private record Swap(List<Server> sources, Server target, double savedWatts) {}

    Swaps(Planning planning, Policy.Optimising policy) {
        this.planning = planning;
        this.policy = policy;
        cluster = planning.cluster;
    }

    /** At most one in a plan. */
    void queueBest() {
        if (!policy.swapsServers() || !cluster.pending().hasRoomFor(ReasonCode.CONSOLIDATION)) {
            return;
        }
        Map<List<Double>, Server> kinds = new LinkedHashMap<>();
        double leastInUse = Double.POSITIVE_INFINITY;
        for (Server server : cluster.servers()) {
            if (server.vacant()
                    && server.acceptsWork()
                    && (server.reporting() || server.power().mayWake())) {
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
        // Among like servers, emptying one onto another does the same with fewer moves.
        List<Server> targets = kinds.values().stream()
                .filter(server -> server.spec().fullCapacityMhz() > smallest)
                .sorted(Comparator.comparingDouble(WakeOrder::rank))
                .limit(MOST_KINDS)
                .toList();
        if (targets.isEmpty()) {
            return;
        }
        List<Server> sources = cluster.servers().stream()
                .filter(this::mayBeReplaced)
                .sorted(Comparator.comparingDouble(policy::workPerWatt))
                .toList();
        List<Swap> swaps = targets.stream()
                .flatMap(target -> fill(target, sources).stream())
                .sorted(Comparator.comparingDouble(swap -> -swap.savedWatts()))
                .toList();
        for (Swap swap : swaps) {
            if (queue(swap)) {
                return;
            }
        }
    }

    private boolean mayBeReplaced(Server server) {
        return !server.apps().isEmpty()
                && !planning.isUnresolved(server)
                && Consolidation.reasonToLeaveAlone(cluster, server).isEmpty()
                && server.reporting()
                && server.dependable();
    }

    /** Takes the servers that do least for a watt, for as long as the target has room and each adds to the saving. */
    private Optional<Swap> fill(Server target, List<Server> ranked) {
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
                    && MoveGroup.allMayLeave(source)) {
                sources.add(source);
                load = more;
                free = free.minus(Resources.neededBy(source.apps()));
                sourceWatts += freedWatts;
            }
        }
        double targetWatts =
                target.spec().watts(load.meanMhz()) - target.spec().profile().getSleepWatts();
        return sources.size() > 1 && targetWatts < MOST_WATTS_SHARE * sourceWatts
                ? Optional.of(new Swap(sources, target, sourceWatts - targetWatts))
                : Optional.empty();
    }

    private boolean queue(Swap swap) {
        Server target = swap.target();
        int apps =
                swap.sources().stream().mapToInt(source -> source.apps().size()).sum();
        if (planning.budget(policy).refuse(apps, swap.sources().size()).isPresent()) {
            return false;
        }
        Draft draft = new Draft(cluster);
        SpareCapacity spare = SpareCapacity.planned(cluster);
        spare.addIfMissing(target);
        for (Server source : swap.sources()) {
            for (MoveGroup group : MoveGroup.on(source)) {
                if (draft.violation(group, draft.occupancy(target)).isPresent()) {
                    return false;
                }
                draft.move(group, new Placement.Found(target, target.spec().capacityMhz()));
            }
            if (spare.reasonToKeep(source)
                    .or(() -> policy.reasonAgainstSleep(source, spare.capacityWithout(source)))
                    .isPresent()) {
                return false;
            }
            spare.remove(source);
            draft.sleep(source);
        }
        boolean queued = policy.reasonAgainstEvacuation(swap.sources().get(0), Gain.of(cluster, draft.steps()))
                        .isEmpty()
                && planning.submitIfProtected(
                        draft,
                        target.id() + " can do the work of "
                                + Units.names(
                                        swap.sources().stream().map(Server::id).toList()) + " for about "
                                + Units.watts(swap.savedWatts()) + " less",
                        ApprovalNeed.UNDER_POWER);
        planning.budget(policy).planSleeps(queued ? swap.sources().size() : 0);
        return queued;
    }
}
