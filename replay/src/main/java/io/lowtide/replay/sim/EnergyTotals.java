package io.lowtide.replay.sim;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ClusterTotals;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Profiles;
import io.lowtide.event.Totals;
import io.lowtide.model.Hardware;
import io.lowtide.model.Speed;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** What a replay adds up. Energy is integrated from the power curves between events. */
public final class EnergyTotals {

    double demandedMhzSeconds;
    double servedMhzSeconds;
    double memoryMibSeconds;
    double seconds;
    final MemoryUse memory = new MemoryUse();
    private double judgedSeconds;
    private double unprotectedSeconds;
    private final Set<String> unprotectedApps = new TreeSet<>();
    final List<IncidentReport> incidents = new ArrayList<>();
    int sleeps;
    int wakes;
    int neverStarted;
    private final Map<DecisionKind, Integer> decisions = new EnumMap<>(DecisionKind.class);
    int refusals;
    final Map<String, Bill> bills = new TreeMap<>();
    private final Map<List<String>, Passage> passages = new HashMap<>();
    private final Map<ReasonCode, Escalations> escalations = new EnumMap<>(ReasonCode.class);

    final Optimum optimum;

    EnergyTotals(Scenario scenario) {
        optimum = new Optimum(scenario.servers(), scenario.settings());
    }

    public Optimum optimum() {
        return optimum;
    }

    /** What went from one cluster to another: applications that were started there instead, and ones that were moved. */
    public record Passage(String from, String to, int admissions, int moves) {}

    /** The escalations of one reason, with the explanation of the first. */
    public record Escalations(int count, String first) {}

    /** By all clusters. */
    public ClusterTotals used() {
        ClusterTotals sum = Totals.sum(bills.values().stream().map(Bill::used).toList());
        sum.setHours(seconds / 3600);
        return sum;
    }

    public double energyKwh() {
        return used().getKwh();
    }

    /** Overloaded time over all servers' on-time. */
    public double overloadPercent() {
        return Totals.overloadPercent(used());
    }

    public double unservedPercent() {
        return demandedMhzSeconds == 0 ? 0 : 100 * Math.max(0, 1 - servedMhzSeconds / demandedMhzSeconds);
    }

    public MemoryUse memory() {
        return memory;
    }

    /** The share of the time for which some leader said that N+k did not hold. */
    public double unprotectedPercent() {
        return judgedSeconds == 0 ? 0 : 100 * unprotectedSeconds / judgedSeconds;
    }

    /** Some of the applications that were unprotected while N+k did not hold. */
    public List<String> unprotectedApps() {
        return List.copyOf(unprotectedApps);
    }

    void countUnprotected(List<String> appIds, double forSeconds) {
        judgedSeconds += forSeconds;
        unprotectedSeconds += appIds.isEmpty() ? 0 : forSeconds;
        unprotectedApps.addAll(appIds);
    }

    public double meanServersOn() {
        return 3600 * requireNonNullElse(used().getAwakeServerHours(), 0.0) / seconds;
    }

    public int migrations() {
        return Math.toIntExact(used().getMoves());
    }

    /** The wakes after the first interval. Those of the first only start the cluster. */
    public int wakes() {
        return wakes;
    }

    public int sleeps() {
        return sleeps;
    }

    public double meanDemandMhz() {
        return demandedMhzSeconds / seconds;
    }

    /** The mean memory of the applications that run. */
    public double meanMemoryMib() {
        return memoryMibSeconds / seconds;
    }

    /** By cluster. */
    public Map<String, Bill> bills() {
        return bills;
    }

    public List<Passage> passages() {
        return passages.values().stream()
                .sorted(Comparator.comparing(Passage::from).thenComparing(Passage::to))
                .toList();
    }

    public Map<ReasonCode, Escalations> escalations() {
        return escalations;
    }

    public List<IncidentReport> incidents() {
        return List.copyOf(incidents);
    }

    public int appsNeverStarted() {
        return neverStarted;
    }

    public int refusals() {
        return refusals;
    }

    public int decisions(DecisionKind kind) {
        return decisions.getOrDefault(kind, 0);
    }

    /** The energy that all demand would take at the best rate of any server at any step and load on its curve. */
    public double floorKwh(List<ServerProfile> servers) {
        double best = 0;
        for (ServerProfile profile : servers) {
            Hardware hardware = Profiles.hardware(profile);
            for (Speed speed : hardware.speeds()) {
                for (int point = 1; point < profile.getWatts().size(); point++) {
                    double mhz = hardware.capacityMhz(speed)
                            * point
                            / (profile.getWatts().size() - 1);
                    best = Math.max(best, mhz / hardware.watts(mhz, speed));
                }
            }
        }
        return demandedMhzSeconds / best / 3.6e6;
    }

    void count(Decision decision) {
        incidents.forEach(incident -> incident.note(decision));
        decisions.merge(decision.getKind(), 1, Integer::sum);
        if (decision.getKind() == DecisionKind.ESCALATE) {
            escalations.merge(
                    decision.getReason(),
                    new Escalations(1, decision.getExplanation()),
                    (earlier, next) -> new Escalations(earlier.count() + 1, earlier.first()));
        }
    }

    void countPassage(String from, String to, boolean moved) {
        if (!from.equals(to)) {
            passages.merge(
                    List.of(from, to),
                    new Passage(from, to, moved ? 0 : 1, moved ? 1 : 0),
                    (earlier, next) -> new Passage(
                            from, to, earlier.admissions() + next.admissions(), earlier.moves() + next.moves()));
        }
    }
}
