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
        List<Target> targets =
                burstiest.stream().limit(TARGETS).map(this::target).toList();
        return misfits.stream()
                .sorted(Comparator.comparingDouble(misfit -> -misfit.gain()))
                .limit(MISFITS)
                .flatMap(misfit -> best(misfit.app(), targets).stream())
                .sorted(Comparator.comparingDouble(exchange -> -exchange.freedMhz()))
                .toList();
    }

    /** A server's applications as arrays, which are read once for each misfit. Place 0 stands for none. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Target(Server server, double needMhz, double[] meanMhz, double[] variance) {}

    private Target target(Server server) {
        List<App> apps = server.apps();
        Target target =
                new Target(server, needMhz(server, 0, 0), new double[apps.size() + 1], new double[apps.size() + 1]);
        for (int index = 0; index < apps.size(); index++) {
            target.meanMhz()[index + 1] = apps.get(index).load().meanMhz();
            target.variance()[index + 1] = apps.get(index).load().variance();
        }
        return target;
    }

    private Optional<Exchange> best(App bursty, List<Target> targets) {
        Server source = requireNonNull(bursty.host());
        Load load = bursty.load();
        double sourceBefore = needMhz(source, 0, 0);
        double sourceVariance = source.held().variance();
        Exchange best = null;
        double bestSurplus = 0;
        for (Target candidate : targets) {
            Server target = candidate.server();
            if (target == source || target.held().nowMhz() + load.nowMhz() > target.capacityMhz()) {
                continue;
            }
            double targetVariance = target.held().variance();
            double roomMhz = Math.max(0, target.capacityMhz() - candidate.needMhz());
            for (int place = 0; place < candidate.meanMhz().length; place++) {
                double mean = load.meanMhz() - candidate.meanMhz()[place];
                double variance = load.variance() - candidate.variance()[place];
                // The target must end up with the larger spread, and have room for the change of level.
                if (variance <= 0 || targetVariance + variance <= sourceVariance || mean > roomMhz) {
                    continue;
                }
                double sourceNeed = needMhz(source, -mean, -variance);
                double targetNeed = needMhz(target, mean, variance);
                double freed = sourceBefore + candidate.needMhz() - sourceNeed - targetNeed;
                double surplus = freed - (place == 0 ? 1 : 2) * leastFreedMhz;
                if (surplus <= bestSurplus || !fits(source, sourceNeed) || !fits(target, targetNeed)) {
                    continue;
                }
                App calm = place == 0 ? null : target.apps().get(place - 1);
                if (source.held().nowMhz() + (calm == null ? 0 : calm.load().nowMhz()) <= source.capacityMhz()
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
