package io.lowtide.faults;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.ServerStatus;
import java.util.ArrayList;
import java.util.Collection;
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

    /** From this share of its CPU on, a host whose own use is not measured counts as saturated. */
    static final double SATURATED_SHARE = 0.94;

    /** The silence period, two intervals for the agent and the plan, and a minute for a standby's takeover. */
    private static final long TOLD_WITHIN_MS = 240_000;

    /** A host that was started by hand is left alone for a day. */
    private static final long HELD_MS = 86_400_000;

    final List<Decision> decisions = new ArrayList<>();
    final Map<String, Collection<World.Host>> hostsByCluster = new HashMap<>();
    final Map<String, Long> neverSleepSinceMs = new HashMap<>();
    long pausedSinceMs = World.NEVER;
    /** Since when nothing has failed. */
    long calmSinceMs = World.NEVER;

    /** The agent whose code is running. */
    Object actingAgent;

    final World world;
    private final Map<String, Object> agentsByJob = new HashMap<>();

    TruthChecker(World world) {
        this.world = world;
    }

    static double demandMhz(World world, World.Host host) {
        return world.on(host).stream()
                .filter(guest -> !guest.paused)
                .mapToDouble(guest -> guest.sizeMhz * guest.load)
                .sum();
    }

    /** Follows what the leader has been shown and told. It has accepted the event. */
    void noteEvent(Object body) {
        if (body instanceof LoadReport report) {
            World.Host host = world.hosts.get(report.getServerId());
            host.unheardSinceRestore = false;
            host.heldGuestsInBackup = false;
            world.guests.values().stream()
                    .filter(guest -> guest.shownOn == host)
                    .forEach(guest -> guest.shownOn = null);
            report.getApps().stream()
                    .map(app -> world.guests.get(app.getAppId()))
                    .filter(guest -> guest != null && guest.host == host)
                    .forEach(guest -> guest.shownOn = host);
        } else if (body instanceof OperatorCommand command && command.getServerId() != null) {
            World.Host host = world.hosts.get(command.getServerId());
            switch (command.getKind()) {
                case DRAIN, UNDRAIN -> host.drained = command.getKind() == CommandKind.DRAIN;
                case PAUSE -> host.awaitsClearing = true;
                case CLEAR -> {
                    host.startedByHand = false;
                    host.awaitsClearing = false;
                    host.toldToSleep = false;
                    host.heldGuestsInBackup = false;
                    world.downWith(host).forEach(guest -> guest.lost = false);
                }
                default -> {}
            }
        }
    }

    void note(Decision decision) {
        decisions.add(decision);
        World.Host host = decision.getServerId() == null ? null : world.hosts.get(decision.getServerId());
        if (decision.getKind() == DecisionKind.WAKE) {
            // Lowtide cannot tell whose power-on it was that took effect.
            host.startedByHand = false;
            hold("A_FAILED_HOST_IS_NOT_WOKEN", world.downWith(host).isEmpty() && !host.heldGuestsInBackup, host.id());
        }
        if (decision.getKind() == DecisionKind.SLEEP) {
            host.toldToSleep = true;
        }
        if (decision.getKind() != DecisionKind.ESCALATE || decision.getConditionKind() == ConditionKind.GUEST_WAITS) {
            return;
        }
        if (decision.getExplanation().contains("short of memory")) {
            host.outOfMemory.noteEscalation(world.nowMs);
        } else if (decision.getReason() == ReasonCode.NO_TARGET) {
            host.overload.noteEscalation(world.nowMs);
        } else if (decision.getExplanation().contains("could not be woken")
                || decision.getExplanation().contains("addresses of the BMCs")) {
            host.unwakeable.noteEscalation(world.nowMs);
        } else if (decision.getReason() == ReasonCode.NO_TELEMETRY && host == null) {
            hostsByCluster.get(decision.getClusterId()).forEach(each -> each.unseen.noteEscalation(world.nowMs));
        } else if (decision.getReason() == ReasonCode.NO_TELEMETRY
                || decision.getExplanation().contains("is not used")) {
            host.unseen.noteEscalation(world.nowMs);
        }
    }

    boolean calm() {
        return calmSinceMs != World.NEVER;
    }

    /** Returns whether it is the first command of its decision. Only a power-on may be repeated, and by the same agent. */
    boolean beforeJob(String jobId, boolean repeatable) {
        Object earlier = jobId.isEmpty() ? null : agentsByJob.put(jobId, actingAgent);
        hold("NO_DECISION_STARTS_TWICE", earlier == null || (repeatable && earlier == actingAgent), jobId);
        return earlier == null;
    }

    void beforeCommand(String what) {
        hold("FORBIDDEN_NEVER_STARTS", world.nowMs - OBEYED_WITHIN_MS <= pausedSinceMs, what + " during a pause");
    }

    void beforeShutdown(World.Host host) {
        beforeCommand("sleep " + host.id());
        hold(
                "A_HOST_STARTED_BY_HAND_STAYS_ON",
                !host.startedByHand || world.nowMs - host.startedByHandMs >= HELD_MS,
                host.id());
        hold(
                "FORBIDDEN_NEVER_STARTS",
                world.nowMs - OBEYED_WITHIN_MS <= neverSleepSinceMs.getOrDefault(host.id(), World.NEVER),
                host.id() + " never sleeps");
    }

    void beforeMove(World.Guest guest, World.Host target, List<FaultyPlatform.Move> moves) {
        beforeCommand("move " + guest.id);
        hold("NO_PAUSED_GUEST_MOVES", !guest.paused, guest.id);
        hold("KNOWN_LIMITS_ARE_KEPT", !guest.knownUnmovable, guest.id);
        guest.movesTriedSinceCalm += calm() && guest.unmovable ? 1 : 0;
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
        // Use stops changing when the faults do, and by now the leader has heard of the last change.
        hold(
                "NOTHING_IS_SENT_WHERE_MEMORY_IS_IN_USE",
                world.nowMs - TOLD_WITHIN_MS <= calmSinceMs
                        || guest.host == null
                        || guest.stopped
                        || world.freeMib(target) >= guest.usedShare * guest.memoryMib,
                guest.id + " to " + target.id());
    }

    void beforePowerGoes(World.Host host) {
        hold(
                "NO_GUEST_LOSES_POWER",
                world.on(host).isEmpty(),
                host.id() + " holds "
                        + world.on(host).stream().map(guest -> guest.id).toList());
    }

    void afterStep(FaultyCluster cluster, FaultyPlatform platform) {
        for (World.Host host : cluster.hosts) {
            double load = demandMhz(world, host) / host.profile.getCpuMhz();
            // A condition stays open while its host cannot be seen, and is then not escalated a second time.
            if (cluster.conditions.stream()
                    .anyMatch(open -> open.getKind() == ConditionKind.OVERLOAD
                            && host.id().equals(open.getServerId()))) {
                host.overload.noteEscalation(world.nowMs);
            }
            host.overload.observe(load > 1, load > SATURATED_SHARE, world.nowMs);
            hold(
                    "OVERLOAD_IS_RELIEVED_OR_ESCALATED",
                    !host.overload.untoldFor(RELIEVED_WITHIN_MS, calmSinceMs, world.nowMs),
                    host.id());

            // The leader keeps a margin, so it may rightly speak up while a quarter of the memory is still free.
            double freeMib = world.freeMib(host);
            host.outOfMemory.observe(freeMib < 0, freeMib < host.profile.getMemoryMib() / 4, world.nowMs);
            hold(
                    "A_LACK_OF_MEMORY_IS_RELIEVED_OR_ESCALATED",
                    !host.outOfMemory.untoldFor(RELIEVED_WITHIN_MS, calmSinceMs, world.nowMs),
                    host.id());

            boolean unseen = !cluster.anyAgentConnected() || !cluster.seen.test(host);
            boolean receiving = platform.moves.stream().anyMatch(move -> move.target() == host);
            boolean watched = !world.on(host).isEmpty() || (host.power == World.Power.DEAD && host.diedWithGuests);
            host.unseen.observe(
                    unseen && watched && !receiving, unseen || cluster.allSoundSinceMs == world.nowMs, world.nowMs);
            hold(
                    "TROUBLE_IS_TOLD",
                    !host.unseen.untoldFor(TOLD_WITHIN_MS, cluster.leaderSoundSinceMs, world.nowMs)
                            || leftEmptyToOperator(host)
                            || (host.unheardSinceRestore && host.sleptInBackup),
                    host.id() + " cannot be seen");

            boolean locked = world.nowMs < host.bmcBrokenUntilMs;
            host.unwakeable.observe(
                    locked && host.power == World.Power.OFF, locked || host.behindItsBmc != host, world.nowMs);
            hold(
                    "TROUBLE_IS_TOLD",
                    !host.unwakeable.untoldFor(TOLD_WITHIN_MS, cluster.allSoundSinceMs, world.nowMs),
                    host.id() + " cannot be woken");
        }
    }

    /** A request that was repeated, or passed between clusters, still gets exactly one answer. */
    List<Decision> answersTo(String requestId) {
        List<Decision> answers = decisions.stream()
                .filter(made -> requestId.equals(made.getRequestId())
                        && Set.of(DecisionKind.ADMIT, DecisionKind.REJECT).contains(made.getKind()))
                .toList();
        hold("EACH_REQUEST_GETS_ONE_ANSWER", answers.size() == 1, requestId + " got " + answers);
        return answers;
    }

    /** Whether it is in an operator's hands, and holds only guests that no report has shown. Lowtide cannot miss those. */
    private boolean leftEmptyToOperator(World.Host host) {
        return (host.drained || host.awaitsClearing)
                && world.downWith(host).isEmpty()
                && world.on(host).stream().noneMatch(guest -> guest.shownOn == host);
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
                            && status.getIncoming() == 0
                            && status.getTroubles().isEmpty()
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
