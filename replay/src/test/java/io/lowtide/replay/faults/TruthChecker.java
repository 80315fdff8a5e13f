package io.lowtide.replay.faults;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerStatus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Judges what really happens to the hosts and guests. It shares nothing with the leader or the agent. */
final class TruthChecker {
    /** An operator's command takes a tick to reach the agent, and the agent goes by a status for 20 s. */
    private static final long OBEYED_WITHIN_MS = 30_000;

    /** Time for a saturated host to shed a few times, with a wake and a failed move on the way. */
    private static final long RELIEVED_WITHIN_MS = 600_000;

    final List<Decision> decisions = new ArrayList<>();
    final Map<String, Long> neverSleepSinceMs = new HashMap<>();
    long pausedSinceMs = World.NEVER;
    boolean calm;

    final World world;
    private final Map<String, Long> escalatedMs = new HashMap<>();

    TruthChecker(World world) {
        this.world = world;
    }

    static double demandMhz(World world, World.Host host) {
        return world.on(host).stream()
                .filter(guest -> !guest.paused)
                .mapToDouble(guest -> guest.sizeMhz * guest.load)
                .sum();
    }

    void note(Decision decision) {
        decisions.add(decision);
        if (decision.getKind() == DecisionKind.ESCALATE) {
            escalatedMs.put(decision.getServerId(), world.nowMs);
        }
    }

    void beforeCommand(String what) {
        hold("FORBIDDEN_NEVER_STARTS", world.nowMs - OBEYED_WITHIN_MS <= pausedSinceMs, what + " during a pause");
    }

    void beforeShutdown(World.Host host) {
        beforeCommand("sleep " + host.id());
        hold(
                "FORBIDDEN_NEVER_STARTS",
                world.nowMs - OBEYED_WITHIN_MS <= neverSleepSinceMs.getOrDefault(host.id(), World.NEVER),
                host.id() + " never sleeps");
    }

    void beforeMove(World.Guest guest, World.Host target, List<FaultyPlatform.Move> moves) {
        beforeCommand("move " + guest.id);
        hold("NO_PAUSED_GUEST_MOVES", !guest.paused, guest.id);
        hold("KNOWN_LIMITS_ARE_KEPT", !guest.knownUnmovable, guest.id);
        guest.movesTriedSinceCalm += calm && guest.unmovable ? 1 : 0;
        // One more may have been under way when the faults stopped.
        hold("RETRIES_ARE_BOUNDED", guest.movesTriedSinceCalm <= 4, guest.id);
        beforeArrival(guest, target, moves);
    }

    void beforeArrival(World.Guest guest, World.Host target, List<FaultyPlatform.Move> moves) {
        double promisedMib = Stream.of(
                        world.on(target).stream(),
                        moves.stream().filter(move -> move.target() == target).map(FaultyPlatform.Move::guest),
                        Stream.of(guest))
                .flatMap(guests -> guests)
                .distinct()
                .mapToDouble(each -> each.memoryMib)
                .sum();
        hold(
                "MEMORY_IS_NEVER_OVER_PROMISED",
                promisedMib <= world.memoryLimitMib(target),
                guest.id + " to " + target.id());
    }

    void beforePowerGoes(World.Host host) {
        hold(
                "NO_GUEST_LOSES_POWER",
                world.on(host).isEmpty(),
                host.id() + " holds "
                        + world.on(host).stream().map(guest -> guest.id).toList());
    }

    void afterStep() {
        for (World.Host host : world.hosts.values()) {
            boolean overloaded = calm && demandMhz(world, host) > host.profile.getCpuMhz();
            host.overloadedSinceMs = overloaded ? Math.min(host.overloadedSinceMs, world.nowMs) : World.NEVER;
            // A lasting problem is escalated once, which may have been up to an hour before the calm.
            hold(
                    "OVERLOAD_IS_RELIEVED_OR_ESCALATED",
                    !overloaded
                            || world.nowMs - host.overloadedSinceMs <= RELIEVED_WITHIN_MS
                            || escalatedMs.getOrDefault(host.id(), 0L) >= host.overloadedSinceMs - 3_600_000,
                    host.id());
        }
    }

    void atEnd(List<ServerStatus> believed) {
        for (ServerStatus status : believed) {
            World.Host host = world.hosts.get(status.getServerId());
            hold(
                    "THE_LEADER_ENDS_UP_RIGHT",
                    (status.getPower() == PowerState.ASLEEP) == (host.power == World.Power.OFF)
                            && Set.copyOf(status.getAppIds())
                                    .equals(world.on(host).stream()
                                            .map(guest -> guest.id)
                                            .collect(Collectors.toSet()))
                            && !status.getInDoubt(),
                    status + " for " + host.power + " with " + world.on(host).size());
        }
    }

    void hold(String invariant, boolean condition, String evidence) {
        if (!condition) {
            throw new AssertionError(invariant + ": " + evidence + " at " + world.nowMs);
        }
    }
}
