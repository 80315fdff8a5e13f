package io.lowtide.faults;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Holds a cluster's open conditions against the true world: lasting trouble has one, and none outlives its cause. */
final class ConditionChecker {
    /** The kinds whose cause the world shows. */
    static final Set<ConditionKind> JUDGED = EnumSet.of(
            ConditionKind.NO_TELEMETRY,
            ConditionKind.SERVER_SILENT,
            ConditionKind.SERVER_OFF,
            ConditionKind.GUESTS_DOWN,
            ConditionKind.GUEST_MISSING,
            ConditionKind.OVERLOAD,
            ConditionKind.OUT_OF_MEMORY,
            ConditionKind.SERVER_FAULT,
            ConditionKind.GUEST_RUNS_TWICE,
            ConditionKind.GUEST_AT_RISK,
            ConditionKind.GUEST_STUCK,
            ConditionKind.INTERNAL_ERROR);

    /** Time for relief to be tried, or for a load to be seen calm, with the reports and the plan that follow. */
    private static final long RIGHT_WITHIN_MS = 600_000;

    private final TruthChecker checker;
    private final World world;
    /** Since when each mismatch between the conditions and the world has lasted. */
    private Map<String, Long> wrongSinceMs = new HashMap<>();

    ConditionChecker(TruthChecker checker) {
        this.checker = checker;
        world = checker.world;
    }

    /** Only time in which the leader and its agents work counts. */
    void afterStep(FaultyCluster cluster, List<Condition> open) {
        Map<String, Long> earlier = wrongSinceMs;
        wrongSinceMs = new HashMap<>();
        for (World.Host host : cluster.hosts) {
            Predicate<Set<ConditionKind>> untold = kinds -> open.stream()
                    .noneMatch(condition -> condition.getKind() == ConditionKind.NO_TELEMETRY
                            || (kinds.contains(condition.getKind()) && host.id().equals(condition.getServerId())));
            if (checker.calm() && load(host) > 1 && untold.test(Set.of(ConditionKind.OVERLOAD))) {
                note("A_LASTING_TROUBLE_IS_OPEN: overload of " + host.id(), earlier, cluster);
            }
            if (checker.calm() && world.freeMib(host) < 0 && untold.test(Set.of(ConditionKind.OUT_OF_MEMORY))) {
                note("A_LASTING_TROUBLE_IS_OPEN: no memory on " + host.id(), earlier, cluster);
            }
            if (host.power == World.Power.OFF
                    && world.nowMs < host.bmcBrokenUntilMs
                    && untold.test(Set.of(ConditionKind.SERVER_FAULT))) {
                note("A_LASTING_TROUBLE_IS_OPEN: no wake for " + host.id(), earlier, cluster);
            }
            if (!cluster.seen.test(host)
                    && world.on(host).size() > 1
                    && untold.test(Set.of(ConditionKind.SERVER_SILENT, ConditionKind.SERVER_OFF))) {
                note("A_LASTING_TROUBLE_IS_OPEN: no sight of " + host.id(), earlier, cluster);
            }
            if (!world.downWith(host).isEmpty()) {
                if (untold.test(Set.of(ConditionKind.GUESTS_DOWN, ConditionKind.SERVER_SILENT))) {
                    note("A_LASTING_TROUBLE_IS_OPEN: guests down with " + host.id(), earlier, cluster);
                }
                if (cluster.failover != null && cluster.failover.getUnprotected() == 0) {
                    note("N_PLUS_ONE_IS_NOT_CLAIMED_WHILE_GUESTS_ARE_DOWN: " + host.id(), earlier, cluster);
                }
            }
        }
        for (Condition condition : open) {
            if (checker.calm() && JUDGED.contains(condition.getKind()) && !isTrue(condition, cluster)) {
                note(
                        "NO_CONDITION_OUTLIVES_ITS_CAUSE: " + condition.getKind() + " " + condition.getSubject(),
                        earlier,
                        cluster);
            }
        }
    }

    private void note(String mismatch, Map<String, Long> earlier, FaultyCluster cluster) {
        long sinceMs = Math.max(earlier.getOrDefault(mismatch, world.nowMs), cluster.allSoundSinceMs);
        wrongSinceMs.put(mismatch, sinceMs);
        checker.hold(mismatch, world.nowMs - sinceMs <= RIGHT_WITHIN_MS, "since " + sinceMs);
    }

    private boolean isTrue(Condition condition, FaultyCluster cluster) {
        World.Host host = condition.getServerId() == null ? null : world.hosts.get(condition.getServerId());
        List<World.Guest> guests =
                condition.getAppIds().stream().map(world.guests::get).toList();
        return switch (condition.getKind()) {
            case NO_TELEMETRY -> cluster.hosts.stream().noneMatch(cluster.seen);
            case SERVER_SILENT -> !cluster.seen.test(host);
            case SERVER_OFF -> host.power != World.Power.ON;
            case GUESTS_DOWN, GUEST_MISSING ->
                !guests.isEmpty()
                        && guests.stream()
                                .allMatch(guest ->
                                        guest.stopped || !cluster.hosts.stream().anyMatch(own -> own == guest.host));
            // The leader cannot see how much is wanted of a full host, and keeps a margin of memory. Silence ends
            // neither.
            case OVERLOAD -> load(host) > TruthChecker.SATURATED_SHARE || !cluster.seen.test(host);
            case OUT_OF_MEMORY -> world.freeMib(host) < host.profile.getMemoryMib() / 4 || !cluster.seen.test(host);
            case SERVER_FAULT -> world.nowMs < host.bmcBrokenUntilMs || host.behindItsBmc != host;
            // A wrong BMC's "off" looks like a shutdown that has yet to take effect.
            case GUEST_AT_RISK ->
                (host.offAtMs != World.NEVER || host.toldToSleep || host.behindItsBmc != host)
                        && !world.on(host).isEmpty();
            // Monitoring cannot show that a guest has stopped, and the leader then says that it does not know.
            case GUEST_STUCK ->
                !guests.isEmpty()
                        && (world.on(host).containsAll(guests)
                                || !cluster.seen.test(host)
                                || cluster.conditions.stream()
                                        .anyMatch(other -> other.getKind() == ConditionKind.GUEST_LIST_IN_DOUBT
                                                && host.id().equals(other.getServerId())));
            default -> false;
        };
    }

    private double load(World.Host host) {
        return TruthChecker.demandMhz(world, host) / host.profile.getCpuMhz();
    }
}
