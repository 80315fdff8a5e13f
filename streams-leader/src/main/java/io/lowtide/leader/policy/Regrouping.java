package io.lowtide.leader.policy;

import static java.util.Objects.requireNonNull;

import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Finds exchanges that free headroom. Spreads add as squares, so bursty applications need less of it together. */
final class Regrouping {
    private static final int MISFITS = 32;
    private static final int TARGETS = 48;

    private final double sigmas;
    private final double leastFreedMhz;

    /** Each move of an exchange must free at least the given headroom. */
    Regrouping(double sigmas, double leastFreedMhz) {
        this.sigmas = sigmas;
        this.leastFreedMhz = leastFreedMhz;
    }

    /** The best exchange for each of the worst misfits, best first. They are alternatives, and may share servers. */
    List<Exchange> among(List<Server> servers) {
        if (servers.size() < 2) {
            return List.of();
        }
        List<Server> burstiest = servers.stream()
                .sorted(Comparator.comparingDouble(server -> -server.held().variance()))
                .toList();
        double high = burstiest.get(servers.size() / 8).held().variance();
        record Misfit(App app, double gain) {}
        List<Misfit> misfits = new ArrayList<>();
        for (Server server : servers) {
            double own = server.held().variance();
            for (App app : server.apps()) {
                double variance = app.load().variance();
                double gain = sigmas * (root(own) - root(own - variance) - (root(high + variance) - root(high)));
                if (gain > leastFreedMhz && movable(app)) {
                    misfits.add(new Misfit(app, gain));
                }
            }
        }
        List<Server> targets = burstiest.subList(0, Math.min(TARGETS, servers.size()));
        return misfits.stream()
                .sorted(Comparator.comparingDouble(misfit -> -misfit.gain()))
                .limit(MISFITS)
                .flatMap(misfit -> best(misfit.app(), targets).stream())
                .sorted(Comparator.comparingDouble(exchange -> -exchange.freedMhz()))
                .toList();
    }

    private Optional<Exchange> best(App bursty, List<Server> targets) {
        Server source = requireNonNull(bursty.host());
        double sourceBefore = needMhz(source, 0, 0);
        Exchange best = null;
        double bestSurplus = 0;
        for (Server target : targets) {
            if (target == source || target.held().nowMhz() + bursty.load().nowMhz() > target.capacityMhz()) {
                continue;
            }
            double targetBefore = needMhz(target, 0, 0);
            for (int index = -1; index < target.apps().size(); index++) {
                App calm = index < 0 ? null : target.apps().get(index);
                Load back = calm == null ? Load.NONE : calm.load();
                double mean = bursty.load().meanMhz() - back.meanMhz();
                double variance = bursty.load().variance() - back.variance();
                // The target must end up with the larger spread, and have room for the change of level.
                if (variance <= 0
                        || target.held().variance() + variance <= source.held().variance()
                        || mean > Math.max(0, target.capacityMhz() - targetBefore)) {
                    continue;
                }
                double sourceNeed = needMhz(source, -mean, -variance);
                double targetNeed = needMhz(target, mean, variance);
                double freed = sourceBefore + targetBefore - sourceNeed - targetNeed;
                double surplus = freed - (calm == null ? 1 : 2) * leastFreedMhz;
                if (surplus > bestSurplus
                        && fits(source, sourceNeed)
                        && fits(target, targetNeed)
                        && source.held().nowMhz() + back.nowMhz() <= source.capacityMhz()
                        && (calm == null || movable(calm))) {
                    best = new Exchange(bursty, target, calm, freed);
                    bestSurplus = surplus;
                }
            }
        }
        return Optional.ofNullable(best);
    }

    private boolean fits(Server server, double needMhz) {
        return needMhz <= Math.max(server.capacityMhz(), needMhz(server, 0, 0));
    }

    private double needMhz(Server server, double moreMhz, double moreVariance) {
        double mean = server.held().meanMhz() + moreMhz;
        return mean
                + sigmas * AdaptivePolicy.spread(mean, Math.max(0, server.held().variance() + moreVariance));
    }

    private static boolean movable(App app) {
        return app.rules().affinityGroup() == null && !app.rules().pinned() && !app.resting() && app.present();
    }

    private static double root(double variance) {
        return Math.sqrt(Math.max(0, variance));
    }
}
