package io.lowtide.leader.failover;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import java.util.Arrays;
import java.util.List;

/**
 * Where the applications of a lost server restart on the servers that are up, by the search that judges N+k.
 *
 * @param stranded those that fit on none of them. Pinned applications are neither here nor in the plan
 */
public record Restarts(Plan plan, List<MoveGroup> stranded) {
    public static Restarts of(Draft draft, Server lost, List<App> apps) {
        Cluster cluster = draft.cluster();
        Member[] members = cluster.servers().stream()
                .map(server -> new Member(
                        server == lost ? draft.occupancy(server) : withoutMovesOf(apps, draft.occupancy(server)),
                        server != lost && mayTake(draft, server)))
                .toArray(Member[]::new);
        Room mostFree = Arrays.stream(members)
                .map(member -> CpuDemand.LATEST.roomOn(member.held()))
                .reduce(Room.NONE, Room::max);
        RestartSearch.Assignment found = new RestartSearch(draft, CpuDemand.LATEST, members, index -> true, mostFree)
                .assign(apps, cluster.indexOf(lost));
        Draft restarts = draft.fork();
        for (RestartSearch.Survivor survivor : found.survivors()) {
            Server server = survivor.held().server();
            Step.Target target = restarts.target(server, server.spec().fullCapacityMhz());
            for (App app : survivor.held().awaited()) {
                if (apps.contains(app)) {
                    restarts.add(new Step.Restart(app.id(), target));
                }
            }
        }
        return new Restarts(
                planOf(restarts, lost),
                RestartUnit.allOf(found.stranded(), CpuDemand.LATEST).stream()
                        .map(unit -> MoveGroup.of(unit.apps()))
                        .toList());
    }

    /** A restart replaces its application's move, so the room for that is free. */
    private static Occupancy withoutMovesOf(List<App> restarted, Occupancy held) {
        return held.awaited().isEmpty() ? held : held.minus(restarted);
    }

    /** The plan of a draft that restarts some of a server's applications. */
    public static Plan planOf(Draft restarts, Server lost) {
        return restarts.toPlan(ReasonCode.ADMISSION, lost.id() + " is lost");
    }

    private static boolean mayTake(Draft draft, Server server) {
        return Member.present(server).survives()
                && draft.rules().againstTarget(server, true).isEmpty();
    }
}
