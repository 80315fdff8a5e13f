package io.lowtide.faults;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Judges N+1 in a cluster that has settled. It loses each host in a copy of the world, and tries every place for every
 * guest. It shares nothing with the leader.
 */
final class FailoverChecker {
    /** On a host that is as busy as this, the leader cannot see how much CPU the guests want. */
    private static final double SATURATED_SHARE = 0.9;

    private enum Needs {
        MEMORY,
        MEMORY_AND_CPU,
        /** Each guest takes all that the leader may have to assume, and the platform's rules bind. */
        WORST_CASE
    }

    private final TruthChecker checker;
    private final World world;
    private final FaultyCluster cluster;
    private final Set<String> outOfUse;

    FailoverChecker(TruthChecker checker, FaultyCluster cluster) {
        this.checker = checker;
        this.cluster = cluster;
        world = checker.world;
        outOfUse = cluster.leader.servers().stream()
                .filter(server -> server.getDrained() || server.getHeld())
                .map(ServerStatus::getServerId)
                .collect(Collectors.toSet());
    }

    void atEnd() {
        Predicate<World.Host> on = host -> host.power == World.Power.ON;
        if (world.settings.getSpareServers() == 0 || holds(on, Needs.MEMORY_AND_CPU)) {
            return;
        }
        checker.hold(
                holds(on, Needs.MEMORY)
                        ? "N_PLUS_ONE_IS_NOT_CLAIMED_WITHOUT_THE_CPU"
                        : "N_PLUS_ONE_IS_NOT_CLAIMED_FALSELY",
                cluster.failover.getUnprotected() > 0,
                cluster.failover.toString());
        checker.hold(
                "N_PLUS_ONE_IS_RESTORED", !holds(host -> true, Needs.WORST_CASE), "it would hold with every host on");
        checker.hold(
                "N_PLUS_ONE_IS_RESTORED",
                checker.decisions.stream()
                        .anyMatch(made -> made.getKind() == DecisionKind.ESCALATE
                                && made.getReason() == ReasonCode.SPARE_CAPACITY),
                "and nobody was told");
    }

    private boolean holds(Predicate<World.Host> awake, Needs needs) {
        return cluster.hosts.stream().allMatch(lost -> {
            Map<World.Host, List<World.Guest>> survivors = new LinkedHashMap<>();
            cluster.hosts.stream()
                    .filter(host -> host != lost && awake.test(host) && !outOfUse.contains(host.id()))
                    .forEach(host -> survivors.put(host, new ArrayList<>(world.on(host))));
            List<List<World.Guest>> units = world.on(lost).stream()
                    .filter(guest -> !guest.rules.getPinned())
                    .collect(Collectors.groupingBy(
                            guest -> requireNonNullElse(guest.rules.getAffinityGroup(), guest.id),
                            TreeMap::new,
                            Collectors.toList()))
                    .values()
                    .stream()
                    .sorted(Comparator.comparingDouble(unit ->
                            -unit.stream().mapToDouble(guest -> guest.memoryMib).sum()))
                    .toList();
            return units.stream().allMatch(unit -> restart(List.of(unit), survivors, needs, new HashSet<>()))
                    && restart(units, survivors, needs, new HashSet<>());
        });
    }

    private boolean restart(
            List<List<World.Guest>> units,
            Map<World.Host, List<World.Guest>> survivors,
            Needs needs,
            Set<String> tried) {
        if (units.isEmpty()) {
            return true;
        }
        for (Map.Entry<World.Host, List<World.Guest>> survivor : survivors.entrySet()) {
            List<World.Guest> held = survivor.getValue();
            held.addAll(units.get(0));
            boolean found = mayHold(survivor.getKey(), held, units.get(0), needs)
                    && tried.add(units.size() + summary(survivors, needs))
                    && restart(units.subList(1, units.size()), survivors, needs, tried);
            held.removeAll(units.get(0));
            if (found) {
                return true;
            }
        }
        return false;
    }

    /** What the hosts hold, as far as it bears on the rest of the search. It serves as a key for states already tried. */
    private String summary(Map<World.Host, List<World.Guest>> survivors, Needs needs) {
        return survivors.values().stream()
                .map(held -> held.stream().mapToDouble(guest -> guest.memoryMib).sum() + "/" + demandMhz(held, needs)
                        + held.stream()
                                .flatMap(guest -> guest.rules.getAntiAffinityGroups().stream())
                                .sorted()
                                .toList()
                                .toString())
                .toList()
                .toString();
    }

    private double demandMhz(List<World.Guest> guests, Needs needs) {
        return guests.stream()
                .mapToDouble(guest -> guest.sizeMhz
                        * switch (needs) {
                            case MEMORY -> 0;
                            case MEMORY_AND_CPU -> guest.paused ? 0 : guest.load;
                            case WORST_CASE -> guest.paused || saturated(guest.host) ? 1 : guest.load;
                        })
                .sum();
    }

    private boolean saturated(World.Host host) {
        return TruthChecker.demandMhz(world, host) >= SATURATED_SHARE * host.profile.getCpuMhz();
    }

    private boolean mayHold(World.Host host, List<World.Guest> all, List<World.Guest> arriving, Needs needs) {
        boolean worstCase = needs == Needs.WORST_CASE;
        double limitMib = worstCase
                ? host.profile.getMemoryMib()
                        - Math.max(host.ownMib + host.profile.getMemoryMib() / 20, world.settings.getMemoryReserveMib())
                : world.memoryLimitMib(host);
        return all.stream().mapToDouble(guest -> guest.memoryMib).sum() <= limitMib
                && demandMhz(all, needs) <= host.profile.getCpuMhz() + 1e-3
                && arriving.stream()
                        .allMatch(guest -> !(worstCase && world.barred.test(guest, host))
                                && host.profile.getLabels().containsAll(guest.rules.getRequiredLabels())
                                && all.stream()
                                        .allMatch(other -> other == guest
                                                || Collections.disjoint(
                                                        guest.rules.getAntiAffinityGroups(),
                                                        other.rules.getAntiAffinityGroups())));
    }
}
