package io.lowtide.leader.placement;

import io.lowtide.avro.PowerState;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Why a search found no target.
 *
 * @param reason a clause for a person, which names what rules each server out
 * @param temporary some server would do, once a wait of a few intervals is over
 */
public record Diagnosis(String reason, boolean temporary) {
    private static final String CPU = "too little CPU room";
    private static final int MOST_CAUSES_NAMED = 4;

    static Diagnosis of(Draft draft, List<Server> servers, MoveGroup group, List<PlacementTier> tiers) {
        Cluster cluster = draft.cluster();
        boolean mayWake = tiers.stream().anyMatch(tier -> tier.pool() == ServerPool.ASLEEP);
        Map<String, List<String>> serversByCause = new LinkedHashMap<>();
        boolean temporary = false;
        for (Server server : servers) {
            Occupancy held = draft.occupancy(server);
            if (group.isOn(server) || !(mayWake || inAnyPool(cluster, held, tiers))) {
                continue;
            }
            if (server.reporting()
                    && server.reports().inDoubt()
                    && !server.power().unchangedFor(cluster.silenceMs())) {
                temporary = true;
                serversByCause
                        .computeIfAbsent(
                                draft.violation(group, held).orElse("a wait for the first measurements"),
                                unused -> new ArrayList<>())
                        .add(server.id());
                continue;
            }
            Optional<String> lasting = unavailability(cluster, server).or(() -> lackOfRoom(draft, held, group, tiers));
            Optional<String> passing = lasting.isPresent() ? Optional.empty() : wait(held, group);
            temporary |= passing.isPresent();
            serversByCause
                    .computeIfAbsent(lasting.or(() -> passing).orElse(CPU), unused -> new ArrayList<>())
                    .add(server.id());
        }
        String need =
                group.name() + " (" + Units.mhz(group.load().nowMhz()) + ", " + Units.mib(group.memoryMib()) + ")";
        if (serversByCause.isEmpty()) {
            return new Diagnosis("there is no other server for " + need, false);
        }
        if (serversByCause.keySet().equals(Set.of(CPU))) {
            return new Diagnosis("no server has CPU room for " + need, false);
        }
        return new Diagnosis(
                need + " is ruled out "
                        + serversByCause.entrySet().stream()
                                .sorted(Comparator.comparing(
                                        cause -> cause.getKey().equals(CPU)))
                                .limit(MOST_CAUSES_NAMED)
                                .map(cause -> "by " + cause.getKey() + " on " + Units.names(cause.getValue()))
                                .collect(Collectors.joining(", and ")),
                temporary);
    }

    private static boolean inAnyPool(Cluster cluster, Occupancy held, List<PlacementTier> tiers) {
        for (PlacementTier tier : tiers) {
            if (tier.pool().includes(held, cluster)) {
                return true;
            }
        }
        return false;
    }

    /** What keeps a server out of use whatever its load, and will not pass by itself. */
    private static Optional<String> unavailability(Cluster cluster, Server server) {
        boolean awake = server.power().is(PowerState.AWAKE);
        if (server.drained()) {
            return Optional.of("a drain");
        }
        if (server.hold().active()) {
            return Optional.of("a hold, which 'lowtide clear' ends,");
        }
        if (server.silent()) {
            return Optional.of(server.power().down() ? "a loss of power" : "silence");
        }
        if (server.power().mayGoOff()) {
            return Optional.of("a shutdown that may still happen");
        }
        if (server.reports().inDoubt()) {
            return Optional.of("applications that are unmeasured or unaccounted for");
        }
        if (!awake && cluster.paused()) {
            return Optional.of("the pause, which allows no wake,");
        }
        return awake || server.spec().switchable()
                ? Optional.empty()
                : Optional.of("an agent that may not switch power");
    }

    private static Optional<String> lackOfRoom(
            Draft draft, Occupancy held, MoveGroup group, List<PlacementTier> tiers) {
        return draft.violation(group, held).or(() -> {
            for (PlacementTier tier : tiers) {
                if (tier.hasRoom().test(held, group.load())) {
                    return Optional.empty();
                }
            }
            return Optional.of(CPU);
        });
    }

    private static Optional<String> wait(Occupancy held, MoveGroup group) {
        Server server = held.server();
        if (server.backoff().active()) {
            return Optional.of("a back-off after a failed action");
        }
        if (group.avoids(server)) {
            return Optional.of("its own failed move");
        }
        if (server.evacuating()) {
            return Optional.of("an evacuation");
        }
        return ServerPool.WAKE_COOLDOWN.includesByPower(held)
                ? Optional.of("a recent sleep (minAsleepSeconds)")
                : Optional.empty();
    }
}
