package io.lowtide.leader.failover;

import io.lowtide.event.Spares;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Occupancy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The applications that some loss of k servers, or of the spare domains, would strand, for one state of a cluster. Its answers never change.
 *
 * <p>Where there are few sets of k servers, each is tried. Otherwise the servers are dealt into 2k − 1 pools, and each
 * server's applications must fit in every pool. The k − 1 others that are lost with it then lie in at most k − 1 pools
 * and fill at most as many, which leaves it one. For k = 1 that is one pool, and so no stricter than need be.
 */
final class Losses {
    private static final int MOST_SETS = 1000;
    private static final long ANY_SERVER = -1;

    /** A tie is settled by losses of at most this many servers, so that a large k does not take k searches. */
    private static final int MOST_FEWER = 3;

    private final Draft draft;
    private final CpuDemand demand;
    private final int k;
    private final boolean bySets;
    private final Member[] members;

    /** No survivor has more free than this. */
    private Room mostFree;

    private @Nullable Losses ofOneFewer;

    /** By server, how its loss alone ends in the pools. Null if it was not judged so. */
    private final RestartSearch.@Nullable Outcome[] outcomes;

    /** By server, the mask of the servers on which its outcome depends, so that most outcomes need not be read after a change. */
    private final long[] dependencies;

    /** By the loss of servers alone. */
    private final Set<App> stranded = new LinkedHashSet<>();

    private final DomainLosses ofDomains;

    /** The members are in the order of the cluster's servers. */
    static Losses of(Draft draft, CpuDemand demand, Member[] members, Spares spares) {
        int k = spares.servers();
        long counted = Arrays.stream(members).filter(Member::counts).count();
        BitSet all = new BitSet();
        all.set(0, members.length);
        long[] unjudged = new long[members.length];
        Arrays.fill(unjudged, ANY_SERVER);
        return new Losses(
                draft,
                demand,
                k,
                k > 1 && hasFewSets(counted, k),
                members,
                all,
                Room.NONE,
                new RestartSearch.Outcome[members.length],
                unjudged,
                DomainLosses.unjudged(draft, demand, spares.domains()));
    }

    /** Whether every set of k among so many can be tried. */
    static boolean hasFewSets(long among, int k) {
        double sets = 1;
        for (int chosen = 0; chosen < Math.min(k, among); chosen++) {
            sets *= (double) (among - chosen) / (chosen + 1);
        }
        return sets <= MOST_SETS;
    }

    /** The losses after some servers have changed. Only those that depended on these servers are judged again. */
    Losses with(Map<Integer, Member> changes) {
        if (changes.isEmpty()) {
            return this;
        }
        Member[] next = members.clone();
        BitSet changed = new BitSet();
        changes.forEach((index, member) -> {
            next[index] = member;
            changed.set(index);
        });
        return new Losses(
                draft, demand, k, bySets, next, changed, mostFree, outcomes.clone(), dependencies.clone(), ofDomains);
    }

    private Losses(
            Draft draft,
            CpuDemand demand,
            int k,
            boolean bySets,
            Member[] members,
            BitSet changed,
            Room earlierMostFree,
            RestartSearch.@Nullable Outcome[] outcomes,
            long[] dependencies,
            DomainLosses earlierOfDomains) {
        this.draft = draft;
        this.demand = demand;
        this.bySets = bySets;
        this.members = members;
        this.outcomes = outcomes;
        this.dependencies = dependencies;
        this.k = k;
        mostFree = mostFreeAmong(changed.stream(), earlierMostFree);
        ofDomains = earlierOfDomains.with(members, changed, mostFree);
        if (bySets) {
            int[] counted = IntStream.range(0, members.length)
                    .filter(index -> members[index].counts())
                    .toArray();
            loseEverySet(counted, 0, new ArrayList<>());
        } else {
            long changedMask = maskOf(changed.stream().toArray());
            for (int index = 0; index < members.length; index++) {
                if ((dependencies[index] & changedMask) != 0) {
                    judgeIfChanged(index, changed);
                }
            }
        }
    }

    private void judgeIfChanged(int index, BitSet changed) {
        RestartSearch.Outcome outcome = outcomes[index];
        boolean byDomains = members[index].dependsOnDomains(draft.cluster());
        if (outcome != null && !byDomains && !changed.get(index) && outcome.stillHolds(changed)) {
            return;
        }
        outcome = loseInPools(index);
        outcomes[index] = outcome;
        if (outcome.stranded().isEmpty()) {
            dependencies[index] = byDomains ? ANY_SERVER : bitOf(index) | maskOf(outcome.used());
            return;
        }
        dependencies[index] = ANY_SERVER;
        if (stranded.isEmpty()) {
            // The bound may date from a survivor that is gone, and each search that fails would then visit every
            // server.
            mostFree = mostFreeAmong(IntStream.range(0, members.length), Room.NONE);
        }
        stranded.addAll(outcome.stranded());
    }

    private static long maskOf(int[] indexes) {
        long mask = 0;
        for (int index : indexes) {
            mask |= bitOf(index);
        }
        return mask;
    }

    /** Many servers share a bit. A clear bit proves that none of them is meant, and a set one proves nothing. */
    private static long bitOf(int index) {
        return 1L << (index % Long.SIZE);
    }

    private void loseEverySet(int[] counted, int from, List<Integer> lost) {
        if (lost.size() == Math.min(k, counted.length)) {
            List<App> apps = lost.stream()
                    .flatMap(index -> members[index].held().apps().stream())
                    .toList();
            stranded.addAll(new RestartSearch(draft, demand, members, index -> !lost.contains(index), mostFree)
                    .assign(apps, 0)
                    .stranded());
            return;
        }
        for (int next = from; next <= counted.length - (Math.min(k, counted.length) - lost.size()); next++) {
            lost.add(counted[next]);
            loseEverySet(counted, next + 1, lost);
            lost.remove(lost.size() - 1);
        }
    }

    private RestartSearch.Outcome loseInPools(int lost) {
        Occupancy held = members[lost].held();
        RestartSearch.Outcome outcome = RestartSearch.Outcome.NONE;
        int pools = (int) Math.min(members.length + 1, 2L * k - 1);
        for (int pool = 0; pool < pools && !held.vacant(); pool++) {
            int own = pool;
            outcome = outcome.and(
                    new RestartSearch(draft, demand, members, index -> index != lost && index % pools == own, mostFree)
                            .besideOtherLosses(k > 1)
                            .restart(held, lost));
        }
        return outcome;
    }

    private Room mostFreeAmong(IntStream indexes, Room least) {
        return indexes.filter(index -> members[index].survives())
                .mapToObj(index -> demand.roomOn(members[index].held()))
                .reduce(least, Room::max);
    }

    /** Positive if this strands more than the other. A tie is settled by what the loss of one server fewer would strand, and then by domains. */
    int compareStranded(Losses other) {
        int order = Integer.compare(stranded.size(), other.stranded.size());
        if (order == 0 && !stranded.isEmpty() && k > 1) {
            order = ofOneFewer().compareStranded(other.ofOneFewer());
        }
        return order != 0
                ? order
                : Integer.compare(
                        ofDomains.stranded().size(), other.ofDomains.stranded().size());
    }

    private Losses ofOneFewer() {
        if (ofOneFewer == null) {
            ofOneFewer = of(draft, demand, members, new Spares(Math.min(k - 1, MOST_FEWER), 0));
        }
        return ofOneFewer;
    }

    Member member(int index) {
        return members[index];
    }

    Set<App> stranded() {
        if (ofDomains.stranded().isEmpty()) {
            return stranded;
        }
        Set<App> all = new LinkedHashSet<>(stranded);
        all.addAll(ofDomains.stranded());
        return all;
    }
}
