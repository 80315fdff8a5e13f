package io.lowtide.replay.experiment;

import io.lowtide.replay.sim.EnergyTotals;
import java.util.List;
import java.util.Map;

/** The figures by which runs of one workload are held against each other. */
final class TradeOffs {
    private TradeOffs() {}

    static List<Figure<EnergyTotals>> figures(double baselineKwh) {
        return List.of(
                new Figure<>("kWh", "energy_kwh", 3, EnergyTotals::energyKwh),
                new Figure<>(
                        "Saved %",
                        "energy_saved_percent",
                        1,
                        run -> baselineKwh == 0 ? 0 : 100 * (1 - run.energyKwh() / baselineKwh)),
                new Figure<>("Overload %", "overload_percent", 3, EnergyTotals::overloadPercent),
                new Figure<>("Unserved %", "unserved_percent", 3, EnergyTotals::unservedPercent),
                new Figure<>("Migrations", "migrations", 0, EnergyTotals::migrations),
                new Figure<>("Wakes", "wakes", 0, EnergyTotals::wakes));
    }

    /** Whether no other beats it in energy, overload or migrations without being worse in another. */
    static boolean isBest(EnergyTotals run, List<EnergyTotals> all) {
        return all.stream().noneMatch(other -> dominates(other, run));
    }

    private static boolean dominates(EnergyTotals one, EnergyTotals other) {
        return one.energyKwh() <= other.energyKwh()
                && one.overloadPercent() <= other.overloadPercent()
                && one.migrations() <= other.migrations()
                && (one.energyKwh() < other.energyKwh()
                        || one.overloadPercent() < other.overloadPercent()
                        || one.migrations() < other.migrations());
    }

    /** A run as a point in the report's charts. */
    static Map<String, Object> point(EnergyTotals run, List<EnergyTotals> all, String policy, String label) {
        return Map.of(
                "best",
                isBest(run, all),
                "kwh",
                run.energyKwh(),
                "label",
                label,
                "migrations",
                run.migrations(),
                "overload",
                run.overloadPercent(),
                "policy",
                policy);
    }
}
