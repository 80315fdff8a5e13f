package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Moves applications off servers that are running short of memory. It goes first, since that can end an application. */
final class MemoryRelief {
    /** The groups of one server for which a search may fail before the server is given up on. */
    private static final int MOST_MISSES = 8;

    private final Planning planning;
    private final Cluster cluster;
    private final SearchBudget budget;
    private final Placer placer;

    MemoryRelief(Planning planning) {
        this.planning = planning;
        cluster = planning.cluster;
        placer = planning.newPlacer();
        budget = new SearchBudget(cluster, ReasonCode.RELIEF);
    }

    void relieveAll() {
        List<Server> running = cluster.servers().stream()
                .filter(server -> server.reporting() && server.memory().runningShort())
                .sorted(Comparator.comparingDouble(server -> -missingMib(server)))
                .toList();
        budget.rotate(running).forEach(server -> planning.barrier.run("relief of memory", () -> relieve(server)));
    }

    /** What must leave for the margin for growth to be whole again. */
    private static double missingMib(Server server) {
        return -server.load().plannedOccupancy().free().get(Resource.USED_MEMORY);
    }

    private void relieve(Server server) {
        Optional<String> delay = budget.exhausted();
        if (delay.isPresent()) {
            planning.leaveUnresolved(server, delay.get());
            return;
        }
        String cause = server.memory().describeShortage();
        List<MoveGroup> groups = new ArrayList<>(MoveGroup.on(server));
        String obstacle = "it has nothing left to move";
        for (int misses = 0; missingMib(server) > 0 && !groups.isEmpty() && misses < MOST_MISSES; ) {
            double missingMib = missingMib(server);
            MoveGroup group = Collections.max(groups, Comparator.comparingDouble(each -> worth(each, missingMib)));
            groups.remove(group);
            Optional<MoveGroup.Obstacle> stays = group.obstacle(true);
            if (stays.isPresent()) {
                obstacle = stays.get().cause();
                continue;
            }
            Placement placement = placer.findOrMakeRoom(cluster.servers(), group, planning.policy.placementTiers());
            if (placement instanceof Placement.NoRoom noRoom) {
                obstacle = noRoom.diagnose().reason();
                misses++;
            } else {
                planning.move(group, (Placement.Found) placement, ReasonCode.RELIEF, cause, ApprovalNeed.NEVER);
            }
        }
        if (server.memory().runningShort()) {
            budget.recordFailure();
            planning.leaveUnresolved(server, obstacle);
            planning.outbox.escalateOngoing(
                    server,
                    ReasonCode.NO_TARGET,
                    "memory",
                    "Help is needed from outside the cluster: " + cause + ", but " + obstacle + ".");
        }
    }

    /** What it frees of the missing memory, for the time that its move takes. The root, since ending the shortage matters more. */
    private static double worth(MoveGroup group, double missingMib) {
        return Math.min(missingMib, group.needs().get(Resource.USED_MEMORY)) / Math.sqrt(1 + group.migrationSeconds());
    }
}
