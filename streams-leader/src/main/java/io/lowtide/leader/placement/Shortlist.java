package io.lowtide.leader.placement;

import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Correlation;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The best few targets of a search by their rank. Comparing histories costs far more than a rank does, so only these
 * are asked whether their applications burst together with the newcomer.
 */
final class Shortlist {
    private static final int LENGTH = 12;

    /** A group whose demand varies by less than this share of a server adds to no burst worth avoiding. */
    private static final double LEAST_SPREAD_SHARE = 0.01;

    private final MoveGroup group;
    private final double correlationWeight;
    private final List<Entry> entries = new ArrayList<>();

    private record Entry(Occupancy held, double rank) {}

    Shortlist(MoveGroup group, PlacementTier tier) {
        this.group = group;
        correlationWeight = group.apps().get(0).history().isEmpty() ? 0 : tier.correlationWeight();
    }

    boolean isEmpty() {
        return entries.isEmpty();
    }

    private int length() {
        return correlationWeight == 0 ? 1 : LENGTH;
    }

    boolean wouldTake(double rank) {
        return rank
                < (entries.size() < length()
                        ? Double.POSITIVE_INFINITY
                        : entries.get(entries.size() - 1).rank());
    }

    /** Of equal ranks, the earlier stays ahead. */
    void add(Occupancy held, double rank) {
        int place = entries.size();
        while (place > 0 && entries.get(place - 1).rank() > rank) {
            place--;
        }
        entries.add(place, new Entry(held, rank));
        entries.subList(Math.min(length(), entries.size()), entries.size()).clear();
    }

    @Nullable
    Server best() {
        if (entries.size() < 2) {
            return entries.isEmpty() ? null : entries.get(0).held().server();
        }
        Correlation correlation =
                new Correlation(group.apps().stream().map(App::history).toList());
        double spreadMhz = Math.sqrt(correlation.variance());
        Server best = entries.get(0).held().server();
        if (spreadMhz < LEAST_SPREAD_SHARE * best.spec().capacityMhz()) {
            return best;
        }
        double bestRank = Double.POSITIVE_INFINITY;
        for (Entry entry : entries) {
            // The share of the server that its applications gain when the group rises by its usual spread.
            double together = correlation.covariance(entry.held().pastMhz())
                    / spreadMhz
                    / entry.held().server().spec().capacityMhz();
            double rank = entry.rank() * Math.max(0.1, 1 + correlationWeight * together);
            if (rank < bestRank) {
                best = entry.held().server();
                bestRank = rank;
            }
        }
        return best;
    }
}
