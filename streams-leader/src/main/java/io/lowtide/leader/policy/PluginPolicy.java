package io.lowtide.leader.policy;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Require;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.policy.PlacementPolicy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Puts the planner's questions to a plug-in. It sees only read-only views, and its answers only steer searches that ask the rules. */
final class PluginPolicy implements Policy.Optimising {
    /** A server's room is found to a thousandth of its capacity. */
    private static final int BISECTIONS = 10;

    private final Cluster cluster;
    private final PlacementPolicy plugin;
    private final PlacementTier fitting;

    PluginPolicy(Cluster cluster, PlacementPolicy plugin) {
        this.cluster = cluster;
        this.plugin = plugin;
        fitting = new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> fitsWithHeadroom(
                        held.server(),
                        held.load().plus(load),
                        held.server().spec().capacityMhz()),
                (held, load) -> number(
                        "targetRank",
                        () -> plugin.targetRank(
                                PluginViews.of(held.server(), held.load().plus(load)))),
                server -> server.spec().capacityMhz());
    }

    /** An error that left a plug-in, such as a missing class, would end the stream thread, and with it every cluster. */
    private <T> T ask(String method, Supplier<T> question) {
        try {
            return requireNonNull(question.get(), "it returned null");
        } catch (RuntimeException | LinkageError | StackOverflowError | AssertionError e) {
            throw new PluginFailure(String.valueOf(cluster.settings().getCustomPolicy()), method, e);
        }
    }

    private double number(String method, DoubleSupplier question) {
        return ask(method, () -> {
            double answer = question.getAsDouble();
            if (!Double.isFinite(answer)) {
                throw new ArithmeticException("it returned " + answer);
            }
            return answer;
        });
    }

    private Optional<String> clause(String method, Supplier<Optional<String>> question) {
        return ask(method, question)
                .map(text ->
                        Require.oneLine(text) + " (policy " + cluster.settings().getCustomPolicy() + ")");
    }

    @Override
    public double forecastMhz(Load load) {
        return number("forecastMhz", () -> plugin.forecastMhz(load));
    }

    @Override
    public boolean fitsWithHeadroom(Server server, Load load, double capacityMhz) {
        return load.nowMhz() <= capacityMhz
                && ask("fits", () -> plugin.fits(PluginViews.of(server, load, capacityMhz)));
    }

    @Override
    public List<PlacementTier> placementTiers() {
        // An application that is too large for the policy's limit still runs, on a server of its own.
        PlacementTier alone = new PlacementTier(
                ServerPool.UNUSED,
                (held, load) -> load.nowMhz() <= held.server().spec().fullCapacityMhz(),
                (held, load) -> held.server().spec().fullCapacityMhz(),
                server -> server.spec().fullCapacityMhz());
        return List.of(
                fitting.in(ServerPool.BUSY),
                fitting,
                fitting.waking(ServerPool.ASLEEP),
                alone,
                alone.in(ServerPool.WAKE_COOLDOWN));
    }

    private Optional<String> causeOfOverload(Server server, Load load) {
        return clause("overload", () -> plugin.overload(PluginViews.of(server, load)));
    }

    @Override
    public Optional<Overload> overload(Draft draft, Server server) {
        Load load = draft.plannedLoad(server);
        boolean urgent =
                server.reports().saturated() || load.nowMhz() > server.spec().capacityMhz();
        return load.apps() == 0
                ? Optional.empty()
                : causeOfOverload(server, load)
                        .map(cause -> new Overload(server.id() + " must shed load, since " + cause, urgent));
    }

    @Override
    public boolean fitsWithoutRelief(Server server, Load load) {
        return load.nowMhz() <= server.spec().capacityMhz()
                && causeOfOverload(server, load).isEmpty();
    }

    @Override
    public List<MoveGroup> shedOrder(Draft draft, Server server) {
        record Ranked(MoveGroup group, double rank) {}
        return MoveGroup.on(draft, server).stream()
                .map(group -> new Ranked(group, shedRank(group)))
                .sorted(Comparator.comparingDouble(Ranked::rank))
                .map(Ranked::group)
                .collect(Collectors.toCollection(ArrayList::new));
    }

    /** An affinity group goes as late as its last member would. */
    private double shedRank(MoveGroup group) {
        return group.apps().stream()
                .mapToDouble(app -> number("shedRank", () -> plugin.shedRank(PluginViews.of(app, cluster.window()))))
                .max()
                .orElseThrow();
    }

    @Override
    public List<PlacementTier> reliefTiers(Draft draft, Server source, Overload overload) {
        return List.of(fitting.in(ServerPool.BUSY), fitting, fitting.waking(ServerPool.ASLEEP));
    }

    @Override
    public Optional<String> reasonToKeep(Server server) {
        return clause(
                "reasonToKeep",
                () -> plugin.reasonToKeep(PluginViews.of(server, server.load().reserved())));
    }

    @Override
    public double neededMhz(Server server) {
        double capacityMhz = server.spec().capacityMhz();
        double roomMhz = 0;
        double stepMhz = capacityMhz;
        for (int bisection = 0; bisection < BISECTIONS; bisection++) {
            stepMhz /= 2;
            if (fitsWithHeadroom(server, server.load().reserved().plus(Load.steady(roomMhz + stepMhz)), capacityMhz)) {
                roomMhz += stepMhz;
            }
        }
        return capacityMhz - roomMhz;
    }

    @Override
    public double workPerWatt(Server server) {
        return server.load().reserved().nowMhz() / server.spec().capacityMhz();
    }

    @Override
    public List<PlacementTier> consolidationTiers() {
        return List.of(fitting.in(ServerPool.BUSY));
    }

    @Override
    public Optional<String> reasonAgainstEvacuation(Server source, Gain gain) {
        return gain.watts() > 0 ? Optional.empty() : Optional.of("emptying it would save no power");
    }

    @Override
    public List<PlacementTier> replacementTiers(Server source) {
        return List.of();
    }

    @Override
    public List<PoolingMoves> poolingMoves(Draft draft, List<Server> servers) {
        return List.of();
    }

    @Override
    public boolean maySlowDown(Server server) {
        return true;
    }
}
