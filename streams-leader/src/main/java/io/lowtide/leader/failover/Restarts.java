package io.lowtide.leader.failover;

import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Spares;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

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
        BiFunction<Draft, List<App>, RestartSearch.Assignment> search =
                (rules, down) -> new RestartSearch(rules, CpuDemand.LATEST, members, index -> true, mostFree)
                        .assign(down, cluster.indexOf(lost));
        Function<List<App>, RestartSearch.Assignment> best = down -> {
            RestartSearch.Assignment preferred = search.apply(draft, down);
            RestartSearch.Assignment other =
                    preferred.stranded().isEmpty() ? preferred : search.apply(draft.givingWay(), down);
            return other.stranded().size() < preferred.stranded().size() ? other : preferred;
        };
        RestartSearch.Assignment found = withThoseLostTogether(cluster, lost, apps)
                .map(best)
                .filter(joint -> Collections.disjoint(joint.stranded(), apps))
                .map(joint -> new RestartSearch.Assignment(joint.survivors(), List.of()))
                .orElseGet(() -> best.apply(apps));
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

    /** N+k judges several servers' applications in one search, so the first to restart must leave the others their room. */
    private static Optional<List<App>> withThoseLostTogether(Cluster cluster, Server lost, List<App> apps) {
        Spares spares = Spares.of(cluster.settings());
        List<App> others = cluster.servers().stream()
                .filter(server -> server != lost
                        && (server.power().down() || server.spec().seenOff()))
                .flatMap(server -> server.apps().stream())
                .filter(app -> app.action() == null)
                .toList();
        return others.isEmpty() || (spares.servers() <= 1 && spares.domains() == 0)
                ? Optional.empty()
                : Optional.of(Stream.concat(apps.stream(), others.stream()).toList());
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
