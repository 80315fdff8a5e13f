package io.lowtide.leader.placement;

import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Objection;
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

/** Says why a search found no target, by what rules each server out. The objection passes if one server's does. */
final class Diagnosis {
    private static final String CPU = "too little CPU room";
    private static final int MOST_CAUSES_NAMED = 4;

    private Diagnosis() {}

    static Objection of(Draft draft, List<Server> servers, MoveGroup group, List<PlacementTier> tiers) {
        boolean mayWake = tiers.stream().anyMatch(tier -> tier.pool() == ServerPool.ASLEEP);
        Map<String, List<String>> serversByCause = new LinkedHashMap<>();
        Objection.Kind kind = Objection.Kind.FIT;
        for (Server server : servers) {
            Occupancy held = draft.occupancy(server);
            if (!group.isOn(server) && (mayWake || inAnyPool(draft, held, tiers))) {
                Objection objection = against(draft, held, group, tiers);
                kind = objection.lasting() ? kind : Objection.Kind.WAIT;
                serversByCause
                        .computeIfAbsent(objection.text(), unused -> new ArrayList<>())
                        .add(server.id());
            }
        }
        String need =
                group.name() + " (" + Units.mhz(group.load().nowMhz()) + ", " + Units.mib(group.memoryMib()) + ")";
        if (serversByCause.isEmpty()) {
            return new Objection(kind, "there is no other server for " + need);
        }
        if (serversByCause.keySet().equals(Set.of(CPU))) {
            return new Objection(kind, "no server has CPU room for " + need);
        }
        return new Objection(
                kind,
                need + " is ruled out "
                        + serversByCause.entrySet().stream()
                                .sorted(Comparator.comparing(
                                        cause -> cause.getKey().equals(CPU)))
                                .limit(MOST_CAUSES_NAMED)
                                .map(cause -> "by " + cause.getKey() + " on " + Units.names(cause.getValue()))
                                .collect(Collectors.joining(", and ")));
    }

    private static boolean inAnyPool(Draft draft, Occupancy held, List<PlacementTier> tiers) {
        for (PlacementTier tier : tiers) {
            if (tier.pool().includes(held, draft)) {
                return true;
            }
        }
        return false;
    }

    private static Objection against(Draft draft, Occupancy held, MoveGroup group, List<PlacementTier> tiers) {
        Optional<Objection> asTarget = draft.rules().againstTarget(held.server());
        // Until the server's guests have been measured, its room is a guess, and proves nothing.
        if (asTarget.filter(objection -> objection.kind() == Objection.Kind.NEXT_REPORT)
                .isPresent()) {
            return asTarget.get();
        }
        Optional<Objection> ofRules =
                Objection.stronger(asTarget, () -> draft.rules().againstArrival(group, held, Arrival.NO_CPU_LIMIT));
        return Objection.stronger(ofRules, () -> Objection.Kind.FIT.when(!hasRoom(held, group, tiers), CPU))
                .or(() -> Objection.Kind.WAIT.when(
                        ServerPool.WAKE_COOLDOWN.includes(held, draft), "a recent sleep (minAsleepSeconds)"))
                .orElseGet(() -> new Objection(Objection.Kind.FIT, CPU));
    }

    private static boolean hasRoom(Occupancy held, MoveGroup group, List<PlacementTier> tiers) {
        for (PlacementTier tier : tiers) {
            if (tier.hasRoom().test(held, group.load())) {
                return true;
            }
        }
        return false;
    }
}
