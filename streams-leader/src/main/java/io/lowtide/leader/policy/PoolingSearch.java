package io.lowtide.leader.policy;

import static java.util.Objects.requireNonNull;

import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Saturation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds exchanges that free headroom. Variances add but standard deviations do not, so bursty applications need less of it together.
 *
 * @param leastFreedMhz the headroom that the move of an application must free
 */
record PoolingSearch(RuleCheck rules, double sigmas, ToDoubleFunction<App> leastFreedMhz) {
    private static final int CANDIDATES = 32;
    private static final int TARGETS = 48;

    /** The best exchange for each of the applications with most to gain, best first. They are alternatives, and may share servers. */
    List<PoolingMoves> among(List<Server> servers) {
        if (servers.size() < 2) {
            return List.of();
        }
        List<Server> burstiest = servers.stream()
                .sorted(Comparator.comparingDouble(
                        server -> -server.load().reserved().variance()))
                .toList();
        double high = burstiest.get(servers.size() / 8).load().reserved().variance();
        record Candidate(App app, double gain) {}
        List<Candidate> candidates = new ArrayList<>();
        for (Server server : servers) {
            double own = server.load().reserved().variance();
            for (App app : server.apps()) {
                double variance = app.load().variance();
                double gain = sigmas * (root(own) - root(own - variance) - (root(high + variance) - root(high)));
                if (gain > leastFreedMhz.applyAsDouble(app) && movable(app)) {
                    candidates.add(new Candidate(app, gain));
                }
            }
        }
        List<Target> targets =
                burstiest.stream().limit(TARGETS).map(this::target).toList();
        return candidates.stream()
                .sorted(Comparator.comparingDouble(candidate -> -candidate.gain()))
                .limit(CANDIDATES)
                .flatMap(candidate -> best(candidate.app(), targets).stream())
                .sorted(Comparator.comparingDouble(exchange -> -exchange.freedMhz()))
                .toList();
    }

    /** A server's applications as arrays, which are read once for each candidate. Index 0 stands for none. */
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

    private Optional<PoolingMoves> best(App bursty, List<Target> targets) {
        Server source = requireNonNull(bursty.host());
        Load load = bursty.load();
        double sourceBefore = needMhz(source, 0, 0);
        double sourceVariance = source.load().reserved().variance();
        PoolingMoves best = null;
        double bestSurplus = 0;
        for (Target option : targets) {
            Server target = option.server();
            if (target == source
                    || target.load().reserved().nowMhz() + load.nowMhz()
                            > target.spec().capacityMhz()) {
                continue;
            }
            double targetVariance = target.load().reserved().variance();
            double roomMhz = Math.max(0, target.spec().capacityMhz() - option.needMhz());
            for (int place = 0; place < option.meanMhz().length; place++) {
                double mean = load.meanMhz() - option.meanMhz()[place];
                double variance = load.variance() - option.variance()[place];
                // The target must end up with the larger spread, and have room for the change of level.
                if (variance <= 0 || targetVariance + variance <= sourceVariance || mean > roomMhz) {
                    continue;
                }
                double sourceNeed = needMhz(source, -mean, -variance);
                double targetNeed = needMhz(target, mean, variance);
                double freed = sourceBefore + option.needMhz() - sourceNeed - targetNeed;
                double surplus = freed
                        - leastFreedMhz.applyAsDouble(bursty)
                        - (place == 0
                                ? 0
                                : leastFreedMhz.applyAsDouble(target.apps().get(place - 1)));
                if (surplus <= bestSurplus || !fits(source, sourceNeed) || !fits(target, targetNeed)) {
                    continue;
                }
                if (place == 0 && source.apps().size() == 1) {
                    // Emptying a server is consolidation's job, which has checks of its own.
                    continue;
                }
                App calm = place == 0 ? null : target.apps().get(place - 1);
                if (source.load().reserved().nowMhz()
                                        + (calm == null ? 0 : calm.load().nowMhz())
                                <= source.spec().capacityMhz()
                        && (calm == null || movable(calm))
                        && fitsLater(target, bursty, calm)
                        && fitsLater(source, calm, bursty)) {
                    best = new PoolingMoves(bursty, target, calm, freed);
                    bestSurplus = surplus;
                }
            }
        }
        return Optional.ofNullable(best);
    }

    private static boolean fitsLater(Server server, @Nullable App arriving, @Nullable App leaving) {
        double moreMhz = (arriving == null ? 0 : arriving.load().laterMhz())
                - (leaving == null ? 0 : leaving.load().laterMhz());
        return moreMhz <= 0
                || server.load().reserved().laterMhz() + moreMhz
                        <= Saturation.SAFE_SHARE * server.spec().capacityMhz();
    }

    private boolean fits(Server server, double needMhz) {
        return needMhz <= Math.max(server.spec().capacityMhz(), needMhz(server, 0, 0));
    }

    private double needMhz(Server server, double moreMhz, double moreVariance) {
        double mean = server.load().reserved().meanMhz() + moreMhz;
        return mean
                + sigmas
                        * AdaptivePolicy.spread(
                                mean, Math.max(0, server.load().reserved().variance() + moreVariance));
    }

    private boolean movable(App app) {
        return app.rules().affinityGroup() == null
                && rules.againstDeparture(app, false).isEmpty();
    }

    private static double root(double variance) {
        return Math.sqrt(Math.max(0, variance));
    }
}
