package io.lowtide.leader.placement;

import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The answer to where a bundle can go. */
public sealed interface Placement {
    /** The target, which should refuse if its demand would pass the limit. */
    record Found(Server target, double limitMhz) implements Placement {}

    /** There is no target. The reason is a clause for a person. */
    record NoRoom(String reason) implements Placement {}

    /** Tries each rung in turn, and takes the best server of the first that has any. */
    static Placement find(Cluster cluster, Bundle bundle, List<Fit> ladder) {
        return find(cluster, cluster.servers(), bundle, ladder);
    }

    /** The same among some servers, which are in the order of their ids. */
    static Placement find(Cluster cluster, List<Server> servers, Bundle bundle, List<Fit> ladder) {
        Set<String> blockers = new TreeSet<>();
        for (Fit fit : ladder) {
            Server best = best(cluster, servers, bundle, fit, blockers);
            if (best != null) {
                return new Found(best, fit.limitMhz().applyAsDouble(best));
            }
        }
        String need = bundle.name() + " (" + Words.mhz(bundle.load().nowMhz()) + ", "
                + Words.mib(bundle.load().memoryMib()) + ")";
        return new NoRoom(
                blockers.isEmpty()
                        ? "no server has CPU room for " + need
                        : "each server with CPU room for " + need + " is ruled out by "
                                + blockers.stream().limit(4).collect(Collectors.joining(" or ")));
    }

    /** The servers that a ladder could choose now, whatever the bundle. Many searches in a row can share them. */
    static List<Server> eligible(Cluster cluster, List<Fit> ladder) {
        return cluster.servers().stream()
                .filter(server -> server.takesWork()
                        && ladder.stream().anyMatch(fit -> fit.pool().includes(server, cluster)))
                .toList();
    }

    private static @Nullable Server best(
            Cluster cluster, List<Server> servers, Bundle bundle, Fit fit, Set<String> blockers) {
        Load load = bundle.load();
        Server best = null;
        int candidates = 0;
        double bestRank = Double.POSITIVE_INFINITY;
        for (Server server : servers) {
            if (!fit.pool().includes(server, cluster)
                    || !server.takesWork()
                    || !fit.hasRoom().test(server, load)) {
                continue;
            }
            if (best != null && ++candidates >= fit.mostCandidates()) {
                break;
            }
            double rank = fit.rank().applyAsDouble(server, load);
            if (rank < bestRank && bundle.apps().stream().noneMatch(app -> app.host() == server)) {
                Optional<String> blocker = Constraints.blocker(cluster, bundle, server);
                blocker.ifPresent(blockers::add);
                if (blocker.isEmpty()) {
                    best = server;
                    bestRank = rank;
                }
            }
        }
        return best;
    }
}
