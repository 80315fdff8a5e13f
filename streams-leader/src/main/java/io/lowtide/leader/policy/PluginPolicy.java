package io.lowtide.leader.policy;

import static java.util.Objects.requireNonNull;

import io.lowtide.event.Policies;
import io.lowtide.event.Require;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Gain;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Load;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Saturation;
import io.lowtide.policy.PlacementPolicy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts the planner's questions to a plug-in. It sees only read-only views, and its answers only steer searches that ask the rules. */
final class PluginPolicy implements Policy.Optimising {
    /** A server's room is found to a thousandth of its capacity. */
    private static final int BISECTIONS = 10;

    private final Cluster cluster;
    private final PlacementPolicy plugin;
    /** For what must be placed, even if the plug-in fails. */
    private final PlacementTier needed;

    private final PlacementTier optional;

    PluginPolicy(Cluster cluster, PlacementPolicy plugin) {
        this.cluster = cluster;
        this.plugin = plugin;
        needed = tier(true);
        optional = tier(false).in(ServerPool.BUSY);
    }

    private PlacementTier tier(boolean fitsOnFailure) {
        return new PlacementTier(
                ServerPool.AWAKE,
                (held, load) -> fits(
                        held.server(),
                        held.load().plus(load),
                        held.server().spec().capacityMhz(),
                        fitsOnFailure),
                (held, load) -> rank(
                        "targetRank",
                        () -> plugin.targetRank(
                                PluginViews.of(held.server(), held.load().plus(load)))),
                server -> server.spec().capacityMhz());
    }

    /**
     * A failure is reported at the end of the event, and the work goes on with the other answer. So requests are still
     * answered and trouble is still told. An error that left a plug-in would end every cluster's leader, at each start.
     */
    private <T> T ask(String method, Supplier<T> question, T onFailure) {
        try {
            return requireNonNull(question.get(), "it returned null");
        } catch (Throwable e) {
            cluster.internalErrors().defer(new PluginFailure(Policies.nameIn(cluster.settings()), method, e));
            return onFailure;
        }
    }

    private double rank(String method, DoubleSupplier question) {
        return ask(method, () -> finite(question.getAsDouble()), 0.0);
    }

    private static double finite(double answer) {
        if (!Double.isFinite(answer)) {
            throw new ArithmeticException("it returned " + answer);
        }
        return answer;
    }

    private Optional<String> clause(String method, Supplier<Optional<String>> question, Optional<String> onFailure) {
        return ask(method, question, onFailure)
                .map(text -> Require.oneLine(text) + " (policy " + Policies.nameIn(cluster.settings()) + ")");
    }

    /** It is asked after the event has ended, when a failure can no longer be reported. */
    @Override
    public @Nullable Double forecastMhz(Load load) {
        try {
            return finite(plugin.forecastMhz(load));
        } catch (Throwable e) {
            return null;
        }
    }

    /** No policy may fill a server until it saturates, since its reports would then hide what its applications want. */
    private static boolean saturates(Load load, double capacityMhz) {
        return load.nowMhz() > (load.apps() > 1 ? Saturation.SAFE_SHARE : 1) * capacityMhz;
    }

    private boolean fits(Server server, Load load, double capacityMhz, boolean onFailure) {
        return !saturates(load, capacityMhz)
                && ask("fits", () -> plugin.fits(PluginViews.of(server, load, capacityMhz)), onFailure);
    }

    @Override
    public boolean fitsWithHeadroom(Server server, Load load, double capacityMhz) {
        return fits(server, load, capacityMhz, false);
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
                needed.in(ServerPool.BUSY),
                needed,
                needed.waking(ServerPool.ASLEEP),
                alone,
                alone.in(ServerPool.WAKE_COOLDOWN));
    }

    private Optional<String> causeOfOverload(Server server, Load load) {
        return clause("overload", () -> plugin.overload(PluginViews.of(server, load)), Optional.empty());
    }

    @Override
    public Optional<Overload> overload(Draft draft, Server server) {
        Load load = draft.plannedLoad(server);
        boolean urgent =
                server.reports().saturated() && saturates(load, server.spec().capacityMhz());
        return (load.apps() == 0 ? Optional.<String>empty() : causeOfOverload(server, load))
                .or(() -> urgent ? Optional.of("it is saturated") : Optional.empty())
                .map(cause -> new Overload(server.id() + " must shed load, since " + cause, urgent));
    }

    @Override
    public boolean fitsWithoutRelief(Server server, Load load) {
        return !saturates(load, server.spec().capacityMhz())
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
                .mapToDouble(app -> rank("shedRank", () -> plugin.shedRank(PluginViews.of(app, cluster.window()))))
                .max()
                .orElseThrow();
    }

    @Override
    public List<PlacementTier> reliefTiers(Draft draft, Server source, Overload overload) {
        return List.of(needed.in(ServerPool.BUSY), needed, needed.waking(ServerPool.ASLEEP));
    }

    @Override
    public Optional<String> reasonToKeep(Server server) {
        return clause(
                "reasonToKeep",
                () -> plugin.reasonToKeep(PluginViews.of(server, server.load().reserved())),
                Optional.of("its policy has failed"));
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
        return List.of(optional);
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
