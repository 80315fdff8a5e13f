package io.lowtide.leader.policy;

import io.lowtide.avro.Settings;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Pool;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Sizes each server's headroom for the pooled risk of its applications: their mean, plus some standard deviations. */
final class AdaptivePolicy implements Policy, Policy.Managing {
    /** Applications move together by this share of their demand, which pooling does not shrink. */
    private static final double COMMON_SPREAD = 0.02;
    /** A server is relieved only when it has lost this much of its headroom, so that noise moves nothing. */
    private static final double RELIEF_GAP_SIGMAS = 0.6;
    /** How much a snug fit counts beside keeping bursty applications together. */
    private static final double SNUGNESS = 0.3;
    /** A server is left alone when more than this share of it is needed. */
    private static final double WELL_USED = 0.86;
    /** An exchange must repay its moves this many times over, since a burst that it counts on may not come again. */
    private static final double EXCHANGE_MARGIN = 3;
    /** The best of this many targets is about as good as the best of all, and keeps a large cluster's plan short. */
    private static final int MOST_CANDIDATES = 1000;
    /** A move disturbs its application, even if it has little memory to copy. */
    private static final double LEAST_MOVE_SECONDS = 10;

    private final Settings settings;
    private final double sigmas;
    private final double reliefSigmas;
    private final Fit roomy;
    private final Fit waking;

    AdaptivePolicy(Cluster cluster) {
        settings = cluster.settings();
        sigmas = Headroom.sigmas(cluster);
        reliefSigmas = Math.max(sigmas / 3, sigmas - RELIEF_GAP_SIGMAS);
        roomy = new Fit(
                Pool.AWAKE,
                (server, load) -> fits(server.held(), load, sigmas, server.capacityMhz()),
                this::price,
                Server::capacityMhz,
                MOST_CANDIDATES);
        waking = new Fit(Pool.ASLEEP, roomy.hasRoom(), (server, load) -> -server.mhzPerWatt(), Server::capacityMhz);
    }

    static double spread(double meanMhz, double variance) {
        return Math.sqrt(variance + COMMON_SPREAD * COMMON_SPREAD * meanMhz * meanMhz);
    }

    private static double needMhz(Load load, double sigmas) {
        return load.meanMhz() + sigmas * spread(load.meanMhz(), load.variance());
    }

    private static boolean fits(Load held, Load extra, double sigmas, double capacityMhz) {
        double mean = held.meanMhz() + extra.meanMhz();
        return held.nowMhz() + extra.nowMhz() <= capacityMhz
                && mean + sigmas * spread(mean, held.variance() + extra.variance()) <= capacityMhz;
    }

    /**
     * The watts that a load ties up on a server: its share of the need there, at what the server draws when full.
     * Variance is cheap where there is much already, so bursty applications gather, and calm ones pack tightly.
     */
    private double price(Server server, Load load) {
        double mean = server.held().meanMhz() + load.meanMhz();
        double spread = Math.max(1e-9, spread(mean, server.held().variance() + load.variance()));
        double need = mean + sigmas * spread;
        double share =
                (load.meanMhz() + sigmas * load.variance() / (2 * spread) + 1e-9) / (need - sigmas * spread / 2) * need;
        return share / server.mhzPerWatt() * (1 + SNUGNESS * Math.max(0, 1 - need / server.capacityMhz()));
    }

    @Override
    public List<Fit> placing() {
        Fit tight = new Fit(
                Pool.AWAKE,
                (server, load) ->
                        fits(server.held(), load, server.vacant() ? 0 : reliefSigmas, server.fullCapacityMhz()),
                this::price,
                Server::fullCapacityMhz);
        return List.of(roomy.in(Pool.BUSY), roomy, waking, tight, tight.in(Pool.ASLEEP), tight.in(Pool.DOZING));
    }

    @Override
    public boolean carries(Server server, Load load, double capacityMhz) {
        return fits(load, Load.NONE, sigmas, capacityMhz);
    }

    @Override
    public Optional<Trouble> trouble(Server server) {
        Load load = server.staying();
        double capacity = server.capacityMhz();
        if (needMhz(load, load.apps() > 1 ? reliefSigmas : 0) <= capacity) {
            return Optional.empty();
        }
        return Optional.of(new Trouble(
                server.id() + " expects " + Words.mhz(load.meanMhz()) + ", give or take "
                        + Words.mhz(spread(load.meanMhz(), load.variance())) + ", and has " + Words.mhz(capacity),
                load.meanMhz() > capacity || load.nowMhz() > capacity));
    }

    /** The one that sheds most of the excess for its cost goes first, and of equals the smallest. */
    @Override
    public List<Bundle> shedding(Server server) {
        Load load = server.staying();
        double need = needMhz(load, sigmas);
        double excess = need - server.capacityMhz();
        List<Bundle> bundles = Bundle.on(server);
        bundles.removeIf(bundle -> needMhz(bundle.load(), sigmas) <= 0);
        bundles.sort(Comparator.comparingDouble(bundle -> {
            double mean = load.meanMhz() - bundle.load().meanMhz();
            double shed = need
                    - mean
                    - sigmas
                            * spread(
                                    mean,
                                    Math.max(0, load.variance() - bundle.load().variance()));
            return -(Math.min(shed, excess) - 0.1 * Math.max(0, shed - excess))
                    / Math.pow(LEAST_MOVE_SECONDS + bundle.migrationSeconds(), 0.25);
        }));
        return bundles;
    }

    @Override
    public List<Fit> relieving(Server source, Trouble trouble) {
        Fit tight = new Fit(
                Pool.AWAKE,
                (server, load) -> fits(server.held(), load, server.vacant() ? 0 : reliefSigmas, server.capacityMhz()),
                this::price,
                Server::capacityMhz);
        return trouble.urgent()
                ? List.of(roomy.in(Pool.BUSY), roomy, waking, tight, tight.in(Pool.ASLEEP))
                : List.of(roomy.in(Pool.BUSY), roomy, waking);
    }

    @Override
    public Optional<String> reasonToKeep(Server server) {
        double used = needMhz(server.held(), sigmas) / server.capacityMhz();
        return used > WELL_USED
                ? Optional.of("its applications need " + Words.percent(used) + " of it, headroom included")
                : Optional.empty();
    }

    /** The work that it does for a watt. */
    @Override
    public double worth(Server server) {
        return needMhz(server.held(), sigmas)
                / Math.max(1e-9, server.watts(server.held().meanMhz()));
    }

    @Override
    public List<Fit> consolidating() {
        return List.of(roomy.in(Pool.BUSY));
    }

    @Override
    public List<Fit> replacing(Server source) {
        // Only a clear gain, so that two unlike servers do not take turns.
        double mostWatts = 0.9 * source.watts(source.held().meanMhz());
        return List.of(new Fit(
                Pool.UNUSED,
                (server, load) -> server.watts(load.meanMhz()) < mostWatts
                        && fits(load, Load.NONE, sigmas + RELIEF_GAP_SIGMAS, server.capacityMhz()),
                (server, load) -> server.watts(load.meanMhz()),
                Server::capacityMhz));
    }

    @Override
    public Optional<String> objection(Server source, Savings savings) {
        return savings.watts() * settings.getPaybackSeconds() > savings.costJoules()
                ? Optional.empty()
                : Optional.of("emptying it would save " + Words.watts(savings.watts())
                        + ", which does not repay the moves' " + Math.round(savings.costJoules() / 3600) + " Wh within "
                        + settings.getPaybackSeconds() + " s (paybackSeconds)");
    }

    @Override
    public List<Exchange> exchanges(List<Server> servers) {
        double moveSeconds = servers.stream()
                .flatMap(server -> server.apps().stream())
                .mapToDouble(App::migrationSeconds)
                .average()
                .orElse(0);
        double mhzPerWatt = servers.stream()
                .mapToDouble(server -> server.mhzPerWatt())
                .average()
                .orElse(0);
        double repaying = Math.max(LEAST_MOVE_SECONDS, moveSeconds)
                * Math.max(1, settings.getMigrationWatts())
                / settings.getPaybackSeconds()
                * mhzPerWatt;
        return new Regrouping(sigmas, EXCHANGE_MARGIN * repaying).among(servers);
    }

    @Override
    public boolean maySlow(Server server) {
        return true;
    }
}
