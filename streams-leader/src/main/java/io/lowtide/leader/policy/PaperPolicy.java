package io.lowtide.leader.policy;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Settings;
import io.lowtide.avro.WarningKind;
import io.lowtide.avro.state.ServerState;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Pool;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Region;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Paya and Marinescu's leader: it keeps servers in their optimal region, acting on what their managers ask for. */
final class PaperPolicy implements Policy, Policy.Managing {
    private final Settings settings;
    private final Fit optimal;
    /** Of the servers that the paper allows, those that will not warn as soon as the application is there. */
    private final Fit lasting;

    private final Fit withinR4;

    PaperPolicy(Cluster cluster) {
        settings = cluster.settings();
        optimal = new Fit(
                Pool.AWAKE,
                (server, load) -> within(promisedMhz(server) + load.futureMhz(), server, Region.R3)
                        && within(server.held().nowMhz() + load.nowMhz(), server, Region.R4),
                (server, load) -> listOrder(server),
                server -> topMhz(server, Region.R4));
        lasting = optimal.and((server, load) -> within(projectedMhz(server, load), server, Region.R3));
        withinR4 = new Fit(
                Pool.AWAKE,
                (server, load) -> within(server.held().nowMhz() + load.nowMhz(), server, Region.R4),
                (server, load) -> (server.held().nowMhz() + load.nowMhz()) / topMhz(server, Region.R4),
                server -> topMhz(server, Region.R4));
    }

    private double projectedMhz(Server server, Load extra) {
        return server.held().projectedMhz(settings.getIntervalSeconds())
                + extra.projectedMhz(settings.getIntervalSeconds());
    }

    /** By computing power, and among equals by available capacity. */
    private static double listOrder(Server server) {
        return server.hardware().cpuMhz()
                + 1e-3
                        * server.hardware()
                                .boundaries()
                                .availableShare(server.held().nowMhz() / server.capacityMhz());
    }

    /** What a server holds, with room kept for the growth of what is on its way. */
    private static double promisedMhz(Server server) {
        double mhz = server.held().nowMhz();
        for (Action action : server.incoming()) {
            Load load = requireNonNull(action.arriving()).load();
            mhz += Math.max(0, load.futureMhz() - load.nowMhz());
        }
        return mhz;
    }

    private static double topMhz(Server server, Region region) {
        return server.capacityMhz() * server.hardware().boundaries().highEnd(region);
    }

    private static boolean within(double mhz, Server server, Region region) {
        return mhz <= topMhz(server, region) + Boundaries.TOLERANCE * server.capacityMhz();
    }

    private static boolean worthWaking(Server server, Load load) {
        return load.nowMhz() >= topMhz(server, Region.R1) - Boundaries.TOLERANCE * server.capacityMhz();
    }

    @Override
    public List<Fit> placing() {
        // An application too large for any optimal region still runs, on a server of its own.
        Fit alone = new Fit(
                Pool.UNUSED,
                (server, load) -> load.nowMhz() <= server.fullCapacityMhz(),
                optimal.rank(),
                Server::fullCapacityMhz);
        Fit atFullSpeed = new Fit(
                Pool.AWAKE,
                (server, load) -> server.held().nowMhz() + load.nowMhz()
                        <= server.fullCapacityMhz()
                                * server.hardware().boundaries().suboptimalHigh(),
                optimal.rank(),
                Server::fullCapacityMhz);
        return List.of(
                lasting,
                optimal,
                optimal.in(Pool.ASLEEP).and(PaperPolicy::worthWaking),
                optimal.in(Pool.ASLEEP),
                withinR4,
                withinR4.in(Pool.ASLEEP),
                atFullSpeed,
                alone,
                alone.in(Pool.DOZING));
    }

    @Override
    public boolean carries(Server server, Load load, double capacityMhz) {
        return load.projectedMhz(settings.getIntervalSeconds())
                <= capacityMhz * (server.hardware().boundaries().optimalHigh() + Boundaries.TOLERANCE);
    }

    @Override
    public Optional<Trouble> trouble(Server server) {
        ServerState state = server.state();
        if (!state.getPleaOpen() || state.getWarningKind() != WarningKind.HIGH) {
            return Optional.empty();
        }
        double interval = settings.getIntervalSeconds();
        double projected = state.getProjectedMhz()
                - (server.held().projectedMhz(interval) - server.staying().projectedMhz(interval));
        // A last application that fits today would only take its worst case along to the next server.
        if (within(projected, server, Region.R3)
                || (server.staying().apps() <= 1 && within(server.staying().nowMhz(), server, Region.R3))) {
            return Optional.empty();
        }
        return Optional.of(new Trouble(
                server.id() + " may reach " + Words.mhz(projected)
                        + " within two intervals, and its optimal region ends at "
                        + Words.mhz(topMhz(server, Region.R3)),
                !within(projected, server, Region.R4)));
    }

    /** First what the server offered, then the rest by cost for its size. */
    @Override
    public List<Bundle> shedding(Server server) {
        List<String> offered = server.state().getOfferedAppIds();
        List<Bundle> bundles = Bundle.on(server);
        bundles.removeIf(bundle -> bundle.load().projectedMhz(settings.getIntervalSeconds()) <= 0);
        bundles.sort(Comparator.comparing(
                        (Bundle bundle) -> bundle.apps().stream().noneMatch(app -> offered.contains(app.id())))
                .thenComparingDouble(bundle ->
                        (1 + bundle.migrationSeconds()) / bundle.load().projectedMhz(settings.getIntervalSeconds())));
        return bundles;
    }

    @Override
    public List<Fit> relieving(Server source, Trouble trouble) {
        Fit waking = optimal.in(Pool.ASLEEP);
        List<Fit> ladder = new ArrayList<>(List.of(lasting, optimal, waking.and(PaperPolicy::worthWaking)));
        if (trouble.urgent()) {
            Fit lastingR4 = withinR4.and((server, load) -> within(projectedMhz(server, load), server, Region.R4));
            // A server that is in R4 already takes the load without another leaving its optimal region.
            ladder.addAll(List.of(
                    waking,
                    lastingR4.and((server, load) -> !within(server.held().nowMhz(), server, Region.R3)),
                    lastingR4));
        }
        if (!within(source.staying().nowMhz(), source, Region.R4)) {
            ladder.addAll(List.of(withinR4, withinR4.in(Pool.ASLEEP)));
        }
        return ladder;
    }

    @Override
    public Optional<String> reasonToKeep(Server server) {
        ServerState state = server.state();
        boolean low = state.getWarningKind() == WarningKind.LOW;
        if (low && state.getPleaOpen()) {
            return Optional.empty();
        }
        return Optional.of(
                server.hardware().region(server.demandMhz(), server.speed()).number() >= 3
                        ? "its load is not below its optimal region"
                        : "it has not sent " + Words.count(settings.getLowWarnings(), "low warning")
                                + " in a row (lowWarnings)");
    }

    @Override
    public double worth(Server server) {
        return server.held().nowMhz() / server.capacityMhz();
    }

    @Override
    public List<Fit> consolidating() {
        return List.of(lasting.in(Pool.BUSY), optimal.in(Pool.BUSY));
    }

    @Override
    public List<Fit> replacing(Server source) {
        return List.of(optimal.in(Pool.UNUSED)
                .and((server, load) ->
                        server.hardware().cpuMhz() < source.hardware().cpuMhz() && worthWaking(server, load)));
    }

    @Override
    public Optional<String> objection(Server source, Savings savings) {
        return Optional.empty();
    }

    @Override
    public List<Exchange> exchanges(List<Server> servers) {
        return List.of();
    }

    @Override
    public boolean maySlow(Server server) {
        return server.hardware()
                                .region(server.held().projectedMhz(settings.getIntervalSeconds()), server.speed())
                                .number()
                        >= 3
                || server.state().getPleaOpen();
    }
}
