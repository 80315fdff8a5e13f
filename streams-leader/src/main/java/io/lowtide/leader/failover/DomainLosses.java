package io.lowtide.leader.failover;

import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The applications that some loss of d domains would strand, for one state of a cluster. A server without a domain may be in
 * any, and is lost with each. Where there are too many sets of domains, they are dealt into pools as {@link Losses} deals servers.
 */
final class DomainLosses {
    private final Draft draft;
    private final CpuDemand demand;
    private final List<Loss> losses;
    private final List<RestartSearch.Outcome> outcomes = new ArrayList<>();
    private final Set<App> stranded = new LinkedHashSet<>();

    /** Servers by their places in the cluster. A pool is null where all others may take the lost applications. */
    private record Loss(BitSet lost, @Nullable BitSet pool) {}

    private DomainLosses(Draft draft, CpuDemand demand, List<Loss> losses) {
        this.draft = draft;
        this.demand = demand;
        this.losses = losses;
    }

    /** It has judged nothing until it is given its members. */
    static DomainLosses unjudged(Draft draft, CpuDemand demand, int d) {
        return new DomainLosses(draft, demand, d == 0 ? List.of() : losses(draft.cluster(), d));
    }

    private static List<Loss> losses(Cluster cluster, int d) {
        Map<String, BitSet> byName = new TreeMap<>();
        BitSet unknown = new BitSet();
        for (Server server : cluster.servers()) {
            String name = server.spec().domain();
            (name == null ? unknown : byName.computeIfAbsent(name, unused -> new BitSet()))
                    .set(cluster.indexOf(server));
        }
        List<BitSet> domains = List.copyOf(byName.values());
        List<Loss> losses = new ArrayList<>();
        if (d == 1 || Losses.hasFewSets(domains.size(), d)) {
            addSets(domains, Math.min(d, domains.size()), unknown, losses);
            return losses;
        }
        int pools = 2 * d - 1;
        for (int pool = 0; pool < Math.min(pools, domains.size() + 1); pool++) {
            BitSet servers = new BitSet();
            for (int index = pool; index < domains.size(); index += pools) {
                servers.or(domains.get(index));
            }
            domains.forEach(domain -> losses.add(new Loss(union(unknown, domain), servers)));
        }
        return losses;
    }

    private static void addSets(List<BitSet> domains, int more, BitSet lost, List<Loss> losses) {
        if (more == 0) {
            losses.add(new Loss(lost, null));
            return;
        }
        for (int next = 0; next <= domains.size() - more; next++) {
            addSets(domains.subList(next + 1, domains.size()), more - 1, union(lost, domains.get(next)), losses);
        }
    }

    private static BitSet union(BitSet some, BitSet others) {
        BitSet all = (BitSet) some.clone();
        all.or(others);
        return all;
    }

    /** The losses after some servers have changed. Only those that depended on these servers are judged again. */
    DomainLosses with(Member[] members, BitSet changed, Room mostFree) {
        if (losses.isEmpty()) {
            return this;
        }
        DomainLosses next = new DomainLosses(draft, demand, losses);
        for (int index = 0; index < losses.size(); index++) {
            Loss loss = losses.get(index);
            boolean holds = !outcomes.isEmpty()
                    && !loss.lost().intersects(changed)
                    && outcomes.get(index).stillHolds(changed)
                    && loss.lost().stream().noneMatch(lost -> members[lost].dependsOnDomains(draft.cluster()));
            next.outcomes.add(holds ? outcomes.get(index) : judge(loss, members, mostFree));
            next.stranded.addAll(next.outcomes.get(index).stranded());
        }
        return next;
    }

    private RestartSearch.Outcome judge(Loss loss, Member[] members, Room mostFree) {
        BitSet pool = loss.pool();
        List<App> apps = loss.lost().stream()
                .boxed()
                .flatMap(index -> members[index].held().apps().stream())
                .toList();
        return new RestartSearch(
                        draft,
                        demand,
                        members,
                        index -> !loss.lost().get(index) && (pool == null || pool.get(index)),
                        mostFree)
                .besideOtherLosses(pool != null)
                .assign(apps, Math.max(0, loss.lost().nextSetBit(0)))
                .outcome();
    }

    Set<App> stranded() {
        return stranded;
    }
}
