package io.lowtide.leader.policy;

import io.lowtide.avro.Settings;
import io.lowtide.avro.WarningKind;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Region;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Paya and Marinescu's leader: it keeps servers in their optimal region, acting on what their managers ask for. */
final class PaperPolicy implements Policy.Optimising {
    private final Settings settings;
    private final PlacementTier optimal;
    /** Of the servers that the paper allows, those that will not warn as soon as the application is there. */
    private final PlacementTier staysOptimal;

    private final PlacementTier withinR4;

    PaperPolicy(Cluster cluster) {
        settings = cluster.settings();
        optimal = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> within(promisedMhz(held) + load.futureMhz(), held.server(), Region.R3)
                        && within(held.load().nowMhz() + load.nowMhz(), held.server(), Region.R4),
                (held, load) -> listOrder(held),
                server -> topMhz(server, Region.R4));
        staysOptimal = optimal.and((held, load) -> within(projectedMhz(held, load), held.server(), Region.R3));
        withinR4 = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> within(held.load().nowMhz() + load.nowMhz(), held.server(), Region.R4),
                (held, load) -> (held.load().nowMhz() + load.nowMhz()) / topMhz(held.server(), Region.R4),
                server -> topMhz(server, Region.R4));
    }

    private double projectedMhz(Occupancy held, Load extra) {
        return held.load().projectedMhz(settings.getIntervalSeconds())
                + extra.projectedMhz(settings.getIntervalSeconds());
    }

    /** By computing power, and among equals by available capacity. */
    private static double listOrder(Occupancy held) {
        Server server = held.server();
        return server.spec().hardware().cpuMhz()
                + 1e-3
                        * server.spec()
                                .hardware()
                                .boundaries()
                                .availableShare(
                                        held.load().nowMhz() / server.spec().capacityMhz());
    }

    /** What a server holds, with room kept for the growth of what is on its way. */
    private static double promisedMhz(Occupancy held) {
        double mhz = held.load().nowMhz();
        for (App app : held.awaited()) {
            Load load = app.load();
            mhz += Math.max(0, load.futureMhz() - load.nowMhz());
        }
        return mhz;
    }

    private static double topMhz(Server server, Region region) {
        return server.spec().capacityMhz()
                * server.spec().hardware().boundaries().highEnd(region);
    }

    private static boolean within(double mhz, Server server, Region region) {
        return mhz
                <= topMhz(server, region) + Boundaries.TOLERANCE * server.spec().capacityMhz();
    }

    private static boolean worthWaking(Occupancy held, Load load) {
        Server server = held.server();
        return load.nowMhz()
                >= topMhz(server, Region.R1)
                        - Boundaries.TOLERANCE * server.spec().capacityMhz();
    }

    @Override
    public Double forecastMhz(Load load) {
        return load.futureMhz();
    }

    @Override
    public boolean countsAlerts() {
        return true;
    }

    @Override
    public List<PlacementTier> placementTiers() {
        // An application too large for any optimal region still runs, on a server of its own.
        PlacementTier alone = new PlacementTier(
                ServerPool.UNUSED,
                (held, load) -> load.nowMhz() <= held.server().spec().fullCapacityMhz(),
                optimal.rank(),
                server -> server.spec().fullCapacityMhz());
        PlacementTier atFullSpeed = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> held.load().nowMhz() + load.nowMhz()
                        <= held.server().spec().fullCapacityMhz()
                                * held.server().spec().hardware().boundaries().suboptimalHigh(),
                optimal.rank(),
                server -> server.spec().fullCapacityMhz());
        return List.of(
                staysOptimal,
                optimal,
                optimal.in(ServerPool.ASLEEP).and(PaperPolicy::worthWaking),
                optimal.in(ServerPool.ASLEEP),
                withinR4,
                withinR4.in(ServerPool.ASLEEP),
                atFullSpeed,
                alone,
                alone.in(ServerPool.WAKE_COOLDOWN));
    }

    @Override
    public boolean fitsWithHeadroom(Server server, Load load, double capacityMhz) {
        return load.projectedMhz(settings.getIntervalSeconds())
                <= capacityMhz * (server.spec().hardware().boundaries().optimalHigh() + Boundaries.TOLERANCE);
    }

    /** A server warns as soon as it leaves its optimal region, so there is no gap between placement and relief. */
    @Override
    public boolean fitsWithoutRelief(Server server, Load load) {
        return fitsWithHeadroom(server, load, server.spec().capacityMhz());
    }

    @Override
    public Optional<Overload> overload(Draft draft, Server server) {
        if (!server.alerts().awaitsAnswerTo(WarningKind.HIGH)) {
            return Optional.empty();
        }
        double projected = server.alerts().projectedMhz();
        for (App app : server.apps()) {
            if (draft.busy(app)) {
                Action action = app.action();
                projected -= app.load().projectedMhz(settings.getIntervalSeconds())
                        * (1 - (action == null ? 0 : action.keptShare()));
            }
        }
        // Moving a lone application that fits today gains nothing: its worst case would be the same on the next server.
        if (within(projected, server, Region.R3)
                || (draft.plannedLoad(server).apps() <= 1
                        && within(draft.plannedLoad(server).nowMhz(), server, Region.R3))) {
            return Optional.empty();
        }
        return Optional.of(new Overload(
                server.id() + " may reach " + Units.mhz(projected)
                        + " within two intervals, and its optimal region ends at "
                        + Units.mhz(topMhz(server, Region.R3)),
                !within(projected, server, Region.R4)));
    }

    /** First what the server offered, then the rest by cost for its size. */
    @Override
    public List<MoveGroup> shedOrder(Draft draft, Server server) {
        List<String> offered = server.alerts().offeredAppIds();
        List<MoveGroup> groups = MoveGroup.on(draft, server);
        groups.removeIf(group -> group.load().projectedMhz(settings.getIntervalSeconds()) <= 0);
        groups.sort(Comparator.comparing(
                        (MoveGroup group) -> group.apps().stream().noneMatch(app -> offered.contains(app.id())))
                .thenComparingDouble(group ->
                        (1 + group.migrationSeconds()) / group.load().projectedMhz(settings.getIntervalSeconds())));
        return groups;
    }

    @Override
    public List<PlacementTier> reliefTiers(Draft draft, Server source, Overload overload) {
        PlacementTier waking = optimal.in(ServerPool.ASLEEP);
        List<PlacementTier> tiers =
                new ArrayList<>(List.of(staysOptimal, optimal, waking.and(PaperPolicy::worthWaking)));
        if (overload.urgent()) {
            PlacementTier staysWithinR4 =
                    withinR4.and((held, load) -> within(projectedMhz(held, load), held.server(), Region.R4));
            // A server that is in R4 already takes the load without another leaving its optimal region.
            tiers.addAll(List.of(
                    waking,
                    staysWithinR4.and((held, load) -> !within(held.load().nowMhz(), held.server(), Region.R3)),
                    staysWithinR4));
        }
        if (!within(draft.plannedLoad(source).nowMhz(), source, Region.R4)) {
            tiers.addAll(List.of(withinR4, withinR4.in(ServerPool.ASLEEP)));
        }
        return tiers;
    }

    @Override
    public Optional<String> reasonToKeep(Server server) {
        if (server.alerts().awaitsAnswerTo(WarningKind.LOW)) {
            return Optional.empty();
        }
        return Optional.of(
                server.spec().region(server.load().demandMhz()).number() >= 3
                        ? "its load is not below its optimal region"
                        : "it has not sent " + Units.count(settings.getLowWarnings(), "low warning")
                                + " in a row (lowWarnings)");
    }

    @Override
    public double workPerWatt(Server server) {
        return server.load().reserved().nowMhz() / server.spec().capacityMhz();
    }

    @Override
    public List<PlacementTier> consolidationTiers() {
        return List.of(staysOptimal.in(ServerPool.BUSY), optimal.in(ServerPool.BUSY));
    }

    @Override
    public List<PlacementTier> replacementTiers(Server source) {
        return List.of(optimal.in(ServerPool.UNUSED)
                .and((held, load) -> held.server().spec().hardware().cpuMhz()
                                < source.spec().hardware().cpuMhz()
                        && worthWaking(held, load)));
    }

    @Override
    public Optional<String> reasonAgainstEvacuation(Server source, Gain gain) {
        return Optional.empty();
    }

    @Override
    public List<PoolingMoves> poolingMoves(Draft draft, List<Server> servers) {
        return List.of();
    }

    @Override
    public boolean maySlowDown(Server server) {
        return server.spec()
                                .region(server.load().reserved().projectedMhz(settings.getIntervalSeconds()))
                                .number()
                        >= 3
                || server.alerts().awaitsAnswer();
    }

    @Override
    public double neededMhz(Server server) {
        return server.load().reserved().nowMhz() + server.spec().capacityMhz() - topMhz(server, Region.R3);
    }
}
