package io.lowtide.leader.policy;

import io.lowtide.avro.Settings;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.ClusterStatistics;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Saturation;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** Sizes each server's headroom for the pooled risk of its applications: their mean, plus some standard deviations. */
final class AdaptivePolicy implements Policy.Optimising {
    /** The share by which all applications rise and fall together. Sharing a server does not average it out. */
    private static final double COMMON_SPREAD = 0.02;
    /** A server is relieved only when it has lost this much of its headroom, so that noise moves nothing. */
    private static final double RELIEF_GAP_SIGMAS = 1.3;
    /** How much filling a server up counts beside keeping bursty applications together. */
    private static final double BEST_FIT_WEIGHT = 0.3;
    /** A server is left alone when more than this share of it is needed. */
    private static final double WELL_USED = 0.92;
    /** An exchange must repay its moves this many times over, since a burst that it counts on may not come again. */
    private static final double EXCHANGE_MARGIN = 3;
    /** The best of this many targets is about as good as the best of all, and keeps a large cluster's plan short. */
    private static final int MOST_CANDIDATES = 100;
    /** How much it counts against a target that its applications burst together with the newcomer. */
    private static final double CORRELATION_WEIGHT = 12;

    /** A server is relieved ahead of a rise that is foretold to take it past this share. */
    private static final double FORETOLD_SHARE = 0.98;

    /** The time for which an exchange is expected to free its headroom. */
    private static final double EXCHANGE_SECONDS = 14400;

    /** Even where moves are given no cost, an exchange must gain more than the noise in its estimates. */
    private static final double LEAST_EXCHANGE_JOULES = 3600;

    /** What a saturated server wants is a guess. So once its moves bring it below this share, the rest is not worth one more. */
    private static final double NEARLY_RELIEVED_SHARE = 0.98;

    private final Cluster cluster;
    private final Settings settings;
    private final Costs costs;
    private final LullCheck lulls;
    private final double sigmas;
    private final double reliefSigmas;
    private final PlacementTier withHeadroom;
    private final PlacementTier waking;

    AdaptivePolicy(Cluster cluster) {
        this.cluster = cluster;
        settings = cluster.settings();
        costs = new Costs(settings);
        lulls = new LullCheck(cluster, costs);
        sigmas = Headroom.sigmas(cluster);
        reliefSigmas = Math.max(sigmas / 3, sigmas - RELIEF_GAP_SIGMAS);
        withHeadroom = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> fitsAhead(
                        held.load(), load, sigmas, held.server().spec().capacityMhz()),
                this::marginalWatts,
                server -> server.spec().capacityMhz(),
                MOST_CANDIDATES,
                CORRELATION_WEIGHT);
        waking = withHeadroom.waking(ServerPool.ASLEEP);
    }

    static double spread(double meanMhz, double variance) {
        return Math.sqrt(variance + COMMON_SPREAD * COMMON_SPREAD * meanMhz * meanMhz);
    }

    private static double needMhz(Load load, double sigmas) {
        return load.meanMhz() + sigmas * spread(load.meanMhz(), load.variance());
    }

    private static boolean fits(Load held, Load extra, double sigmas, double capacityMhz) {
        double mean = held.meanMhz() + extra.meanMhz();
        return held.nowMhz() + extra.nowMhz()
                        <= (held.apps() + extra.apps() > 1 ? Saturation.SAFE_SHARE : 1) * capacityMhz
                && mean + sigmas * spread(mean, held.variance() + extra.variance()) <= capacityMhz;
    }

    /** Whether it also fits the peak that is foretold for the next hours. */
    private static boolean fitsAhead(Load held, Load extra, double sigmas, double capacityMhz) {
        boolean alone = held.apps() + extra.apps() <= 1;
        return held.laterMhz() + extra.laterMhz() <= (alone ? 1 : Saturation.SAFE_SHARE) * capacityMhz
                && fits(held, extra, sigmas, capacityMhz);
    }

    /**
     * The watts that a load ties up on a server: its share of the need there, at what the server draws when full.
     * Variance is cheap where there is much already, so bursty applications gather, and calm ones pack tightly.
     */
    private double marginalWatts(Occupancy held, Load load) {
        Server server = held.server();
        double mean = held.load().meanMhz() + load.meanMhz();
        double spread = Math.max(1e-9, spread(mean, held.load().variance() + load.variance()));
        double need = mean + sigmas * spread;
        double share =
                (load.meanMhz() + sigmas * load.variance() / (2 * spread) + 1e-9) / (need - sigmas * spread / 2) * need;
        return share
                / server.spec().mhzPerWatt()
                * (1 + BEST_FIT_WEIGHT * Math.max(0, 1 - need / server.spec().capacityMhz()));
    }

    @Override
    public Double forecastMhz(Load load) {
        return load.meanMhz();
    }

    @Override
    public void adapt(ClusterStatistics.OverloadSample overload, double elapsedSeconds) {
        if (!cluster.paused()) {
            Headroom.adjust(cluster, overload, elapsedSeconds);
        }
    }

    @Override
    public List<PlacementTier> placementTiers() {
        PlacementTier withLessHeadroom =
                withLessHeadroom(server -> server.spec().fullCapacityMhz());
        return List.of(
                withHeadroom.in(ServerPool.BUSY),
                withHeadroom,
                waking,
                withLessHeadroom,
                withLessHeadroom.waking(ServerPool.ASLEEP),
                withLessHeadroom.waking(ServerPool.WAKE_COOLDOWN));
    }

    private PlacementTier withLessHeadroom(ToDoubleFunction<Server> capacityMhz) {
        return new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> fits(
                        held.load(), load, held.vacant() ? 0 : reliefSigmas, capacityMhz.applyAsDouble(held.server())),
                this::marginalWatts,
                capacityMhz);
    }

    @Override
    public boolean fitsWithHeadroom(Server server, Load load, double capacityMhz) {
        return fitsAhead(load, Load.NONE, sigmas, capacityMhz);
    }

    @Override
    public boolean fitsWithoutRelief(Server server, Load load) {
        return fitsAhead(load, Load.NONE, reliefSigmas, server.spec().capacityMhz());
    }

    @Override
    public Optional<Overload> overload(Draft draft, Server server) {
        Load load = draft.plannedLoad(server);
        double capacity = server.spec().capacityMhz();
        double safeShare = load.apps() < server.apps().size() ? NEARLY_RELIEVED_SHARE : Saturation.SAFE_SHARE;
        if (server.reports().saturated() && load.nowMhz() > (load.apps() > 1 ? safeShare : 1) * capacity) {
            return Optional.of(new Overload(
                    server.id() + " is saturated, with a demand of "
                            + Units.mhz(server.load().demandMhz()) + " or more on " + Units.mhz(capacity),
                    true));
        }
        if (!lacksHeadroom(server, load) || fallRestoresHeadroom(server, load)) {
            return riseForetold(server, load)
                    ? Optional.of(new Overload(RhythmExplanation.of(cluster, server, FORETOLD_SHARE * capacity), false))
                    : Optional.empty();
        }

        return Optional.of(new Overload(
                server.id() + " expects " + Units.mhz(load.meanMhz()) + ", give or take "
                        + Units.mhz(spread(load.meanMhz(), load.variance())) + ", and has " + Units.mhz(capacity),
                load.meanMhz() > capacity || load.nowMhz() > capacity));
    }

    private boolean lacksHeadroom(Server server, Load load) {
        return needMhz(load, load.apps() > 1 ? reliefSigmas : 0) > server.spec().capacityMhz();
    }

    /** A server that serves all its demand is given time if its applications' classes foretell a fall that is large enough. */
    private boolean fallRestoresHeadroom(Server server, Load load) {
        double capacityMhz = server.spec().capacityMhz();
        return Math.max(load.meanMhz(), load.nowMhz()) <= capacityMhz
                && needMhz(load, reliefSigmas) - (load.nowMhz() - load.futureMhz()) <= capacityMhz
                && !appsComeAndGo();
    }

    /** Room that is freed is then gone with the next arrivals. */
    private boolean appsComeAndGo() {
        return cluster.activity()
                .lastAdmissionAbove(0)
                .filter(last -> last.agoMs() < 1000 * EXCHANGE_SECONDS)
                .isPresent();
    }

    @Override
    public Optional<String> explainInaction(Server server) {
        Load load = server.load().reserved();
        return lacksHeadroom(server, load) && fallRestoresHeadroom(server, load)
                ? server.apps().stream()
                        .min(Comparator.comparingDouble(
                                app -> app.load().futureMhz() - app.load().nowMhz()))
                        .map(app -> "it is short of headroom, and is given time because " + app.id() + " is in class "
                                + app.usage().appClass() + ", and its demand should fall by "
                                + Units.mhz(load.nowMhz() - load.futureMhz()))
                : Optional.empty();
    }

    private static boolean riseForetold(Server server, Load load) {
        return load.apps() > 1
                && load.soonMhz()
                        > Math.max(
                                load.meanMhz(), FORETOLD_SHARE * server.spec().capacityMhz());
    }

    @Override
    public List<MoveGroup> shedOrder(Draft draft, Server server) {
        Load load = draft.plannedLoad(server);
        double safeMhz = Saturation.SAFE_SHARE * server.spec().capacityMhz();
        ToDoubleFunction<Load> shedMhz;
        double excessMhz;
        if (server.reports().saturated() && load.nowMhz() > safeMhz) {
            shedMhz = Load::nowMhz;
            excessMhz = load.nowMhz() - safeMhz;
        } else if (riseForetold(server, load)) {
            shedMhz = Load::laterMhz;
            excessMhz = load.laterMhz() - safeMhz;
        } else {
            shedMhz = part -> part.meanMhz()
                    + sigmas
                            * (spread(load.meanMhz(), load.variance())
                                    - spread(
                                            load.meanMhz() - part.meanMhz(),
                                            Math.max(0, load.variance() - part.variance())));
            excessMhz = needMhz(load, sigmas) - server.spec().capacityMhz();
        }
        return ShedOrder.of(draft, server, excessMhz, shedMhz, costs);
    }

    /** Servers whose applications are all short-lived come before any other. */
    @Override
    public double evacuationRank(Server server) {
        if (ShortLives.allOf(server.apps())) {
            return -1 / (1 + workPerWatt(server));
        }
        // Servers that come and go should hold little that is costly to move.
        return workPerWatt(server) * (1 + costs.moveJoules(server.apps()) / (1 + costs.powerCycleJoules(server)));
    }

    @Override
    public Optional<String> reasonAgainstSleep(Server server, double remainingMhz) {
        return lulls.reasonToStayAwake(server, remainingMhz);
    }

    @Override
    public boolean replacesSeveralServers() {
        return true;
    }

    @Override
    public int usualMovesPerDay() {
        return 50 + 3 * cluster.apps().count();
    }

    @Override
    public int usualPowerCyclesPerDay() {
        return 4 * cluster.servers().size();
    }

    @Override
    public List<PlacementTier> reliefTiers(Draft draft, Server source, Overload overload) {
        PlacementTier withLessHeadroom =
                withLessHeadroom(server -> server.spec().capacityMhz());
        return overload.urgent()
                ? List.of(
                        withHeadroom.in(ServerPool.BUSY),
                        withHeadroom,
                        waking,
                        withLessHeadroom,
                        withLessHeadroom.waking(ServerPool.ASLEEP))
                : List.of(withHeadroom.in(ServerPool.BUSY), withHeadroom, waking);
    }

    @Override
    public List<PlacementTier> tiersSparingWake() {
        return consolidationTiers();
    }

    @Override
    public Optional<String> reasonToKeep(Server server) {
        double used = needMhz(server.load().reserved(), sigmas) / server.spec().capacityMhz();
        return used > WELL_USED
                ? Optional.of("its applications need " + Units.percent(used) + " of it, headroom included")
                : Optional.empty();
    }

    /** The work that it does for a watt. */
    @Override
    public double workPerWatt(Server server) {
        return needMhz(server.load().reserved(), sigmas)
                / Math.max(1e-9, server.spec().watts(server.load().reserved().meanMhz()));
    }

    @Override
    public List<PlacementTier> consolidationTiers() {
        return List.of(withHeadroom.in(ServerPool.BUSY));
    }

    /** A server whose applications will all end soon is given no lasting one, which would keep it on. */
    @Override
    public boolean mayGatherOn(Server target, Server source) {
        return !cluster.lifetimes().known() || !ShortLives.allOf(target.apps()) || ShortLives.allOf(source.apps());
    }

    @Override
    public List<PlacementTier> replacementTiers(Server source) {
        // Only a clear gain, so that two unlike servers do not take turns.
        double mostWatts = 0.9 * source.spec().watts(source.load().reserved().meanMhz());
        // A sleeping server shows no use of its own, but would have as much as this one.
        double ownMhz = source.reports().hostCpuMhz();
        return List.of(new PlacementTier(
                ServerPool.UNUSED,
                (held, load) -> held.server().spec().watts(load.meanMhz() + ownMhz) < mostWatts
                        && fitsAhead(
                                load,
                                Load.NONE,
                                sigmas + RELIEF_GAP_SIGMAS,
                                held.server().spec().capacityMhz()),
                (held, load) -> held.server().spec().watts(load.meanMhz()),
                server -> server.spec().capacityMhz()));
    }

    @Override
    public Optional<String> reasonAgainstEvacuation(Server source, Gain gain) {
        return gain.watts() * settings.getPaybackSeconds() > gain.costJoules()
                ? ShortLives.reasonToWait(source, gain.watts(), costs)
                : Optional.of("emptying it would save " + Units.watts(gain.watts())
                        + ", which does not repay the moves' " + Math.round(gain.costJoules() / 3600) + " Wh within "
                        + settings.getPaybackSeconds() + " s (paybackSeconds)");
    }

    @Override
    public List<PoolingMoves> poolingMoves(Draft draft, List<Server> servers) {
        if (appsComeAndGo()) {
            return List.of();
        }
        double mhzPerWatt = servers.stream()
                .mapToDouble(server -> server.spec().mhzPerWatt())
                .average()
                .orElse(0);
        return new PoolingSearch(
                        draft.rules(),
                        sigmas,
                        app -> EXCHANGE_MARGIN
                                * Math.max(LEAST_EXCHANGE_JOULES, costs.moveJoules(app))
                                / EXCHANGE_SECONDS
                                * mhzPerWatt)
                .among(servers);
    }

    @Override
    public boolean maySlowDown(Server server) {
        return true;
    }

    @Override
    public double neededMhz(Server server) {
        return needMhz(server.load().reserved(), sigmas);
    }

    @Override
    public List<SeparatingMove> separatingMoves(List<Server> servers) {
        return new SeparationSearch(costs).among(servers);
    }
}
