package io.lowtide.replay.report;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.DirectEngine;
import io.lowtide.replay.sim.IntervalSummary;
import io.lowtide.replay.sim.ReplayListener;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Simulation;
import io.lowtide.replay.sim.Workload;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What one moment's load says of a cluster: how many servers it needs, and which could be off. The real leader packs the
 * cluster with every constraint, but with moves that are free and quick, since only where it ends matters.
 *
 * @param factor by which every guest's CPU use is multiplied, up to its size
 * @param problem what does not hold even so, or null
 */
public record MomentEstimate(
        int factor,
        double cpuPercent,
        int needed,
        List<String> couldBeOff,
        double savedKwhPerYear,
        @Nullable String problem) {
    private static final int INTERVAL_SECONDS = 300;
    private static final double HOURS_A_YEAR = 8766;

    /** The load is constant, so plans that follow half an hour without a change would only repeat their searches. */
    private static final int SETTLED_AFTER_INTERVALS = 6;

    /** The guests carry their CPU use, and the placement maps each guest to its server. */
    public static MomentEstimate of(
            List<ServerProfile> servers,
            List<AppLoad> guests,
            Map<String, String> placement,
            Settings given,
            int factor) {
        Workload workload = steady(guests, placement, factor);
        Scenario scenario = new Scenario(servers, workload, withFreeMoves(given));
        Ending ending = new Ending();
        DirectEngine engine = new DirectEngine((leader, result) -> {
            leader.discardChanges();
            ending.status = result.status() == null ? ending.status : result.status();
        });
        Simulation.run(scenario, engine, ending);
        IntervalSummary last = requireNonNull(ending.last);
        List<String> off = IntStream.range(0, servers.size())
                .filter(index -> last.loads().charAt(index) == '0')
                .mapToObj(index -> servers.get(index).getServerId())
                .sorted()
                .toList();
        double watts = servers.stream()
                .filter(server -> off.contains(server.getServerId()))
                .mapToDouble(Profiles::savedWatts)
                .sum();
        return new MomentEstimate(
                factor,
                100
                        * last.demandMhz()
                        / servers.stream().mapToDouble(ServerProfile::getCpuMhz).sum(),
                servers.size() - off.size(),
                off,
                watts * HOURS_A_YEAR / 1000,
                ending.problem());
    }

    private static Settings withFreeMoves(Settings given) {
        Settings settings = Defaults.copy(given);
        settings.setMoveWhPerGib(0.0);
        settings.setPowerCycleWh(0.0);
        settings.setMigrationMibPerSecond(1e6);
        settings.setRestSeconds(0);
        settings.setMinAwakeSeconds(0);
        settings.setMinAsleepSeconds(0);
        settings.setMaxMigrationsPerServer(256);
        settings.setMaxMigrationsPerCluster(1024);
        settings.setMaxMovesPerDay(1_000_000);
        settings.setConsolidationHours(List.of());
        return settings;
    }

    private static final class Ending implements ReplayListener {
        @Nullable
        IntervalSummary last;

        @Nullable
        ClusterStatus status;

        private int intervalsSinceChange;

        @Override
        public void event(long timeMs, String event, String server, String app) {
            intervalsSinceChange = 0;
        }

        @Override
        public void interval(IntervalSummary snapshot) {
            last = snapshot;
            intervalsSinceChange++;
        }

        @Override
        public boolean hasSeenEnough() {
            return intervalsSinceChange >= SETTLED_AFTER_INTERVALS;
        }

        @Nullable
        String problem() {
            int overloaded = requireNonNull(last).serversByLoad()[5];
            FailoverStatus failover = requireNonNull(status).getFailover();
            if (overloaded > 0) {
                return Units.count(overloaded, "host") + " would be overloaded";
            }
            return failover == null || failover.getUnprotected() == 0
                    ? null
                    : "no spare for " + Units.count(failover.getUnprotected(), "guest");
        }
    }

    private static Workload steady(List<AppLoad> guests, Map<String, String> placement, int factor) {
        Workload.Frame frame = new Workload.Frame(guests.size());
        for (int index = 0; index < guests.size(); index++) {
            AppLoad guest = guests.get(index);
            // A guest whose use the export lacks counts as fully busy.
            double mhz = requireNonNullElse(guest.getCpuMhz(), guest.getSizeMhz());
            frame.set(
                    index, Math.max(mhz, Math.min(guest.getSizeMhz(), factor * mhz)), placement.get(guest.getAppId()));
            frame.setMemoryUsed(index, requireNonNullElse(guest.getMemoryUsedMib(), Double.NaN));
        }
        List<Workload.AppSpec> apps = guests.stream()
                .map(guest -> new Workload.AppSpec(
                        guest.getAppId(), guest.getSizeMhz(), guest.getMemoryMib(), guest.getTraits()))
                .toList();
        // One plan moves a bounded number of guests, so a large cluster needs more intervals.
        return new Workload(apps, INTERVAL_SECONDS, 24 + guests.size() / 1000, 0, () -> () -> frame);
    }
}
