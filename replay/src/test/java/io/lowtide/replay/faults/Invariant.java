package io.lowtide.replay.faults;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.avro.state.ActionState;
import io.lowtide.avro.state.AppState;
import io.lowtide.avro.state.ServerState;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What must hold whatever goes wrong. None of this uses the planner's code. */
enum Invariant {
    NO_APPLICATION_LOST_OR_DOUBLED {
        @Override
        void afterStep(Ledger ledger) {
            List<String> ids = ledger.stored(ServerState.class)
                    .flatMap(server -> server.getApps().stream())
                    .map(AppState::getAppId)
                    .toList();
            hold(ids.size() == Set.copyOf(ids).size(), ids);
            ledger.world
                    .guests
                    .values()
                    .forEach(guest -> hold(guest.host == null || guest.host.power == World.Power.ON, guest.id));
        }

        @Override
        void atEnd(Ledger ledger) {
            ledger.stored(ServerState.class).forEach(server -> {
                World.Host host = ledger.world.hosts.get(server.getProfile().getServerId());
                Set<String> truth =
                        ledger.world.on(host).stream().map(guest -> guest.id).collect(Collectors.toSet());
                hold(
                        truth.equals(server.getApps().stream()
                                .map(AppState::getAppId)
                                .collect(Collectors.toSet())),
                        host.id() + " holds " + truth);
            });
        }
    },
    NO_SLEEP_WITH_GUESTS {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            hold(
                    decision.getKind() != DecisionKind.SLEEP
                            || unknowable(host, ledger)
                            || ledger.boundFor(host).isEmpty(),
                    decision);
        }
    },
    NO_MOVE_TO_SLEEPING_OR_SILENT {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            if (arrives(decision)) {
                hold(host.power == World.Power.ON || host.power == World.Power.DEAD, decision);
                hold(
                        ledger.world.nowMs - ledger.heardMs.getOrDefault(host.id(), 0L) < ledger.world.silenceMs(),
                        decision);
                hold(ledger.outstanding(host.id(), DecisionKind.SLEEP).findAny().isEmpty(), decision);
            }
        }
    },
    MEMORY {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            double used = others(decision, host, ledger)
                    .mapToDouble(guest -> guest.memoryMib)
                    .sum();
            hold(
                    !arrives(decision)
                            || unknowable(host, ledger)
                            || used + decision.getMemoryMib() <= ledger.world.memoryLimitMib(host),
                    decision);
        }
    },
    PLACEMENT_RULES {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            World.Guest guest = arrives(decision) ? ledger.world.guests.get(decision.getAppId()) : null;
            if (guest != null) {
                hold(decision.getKind() == DecisionKind.ADMIT || !guest.rules.getPinned(), decision);
                hold(host.profile.getLabels().containsAll(guest.rules.getRequiredLabels()), decision);
                hold(
                        unknowable(host, ledger)
                                || others(decision, host, ledger)
                                        .allMatch(other -> Collections.disjoint(
                                                other.rules.getAntiAffinityGroups(),
                                                guest.rules.getAntiAffinityGroups())),
                        decision);
            }
        }

        /** A group is apart while its members move, and stays so only with an escalation that names it. */
        @Override
        void atEnd(Ledger ledger) {
            ledger.world.guests.values().stream()
                    .filter(guest -> guest.host != null && guest.rules.getAffinityGroup() != null)
                    .collect(Collectors.groupingBy(
                            guest -> guest.rules.getAffinityGroup(),
                            Collectors.mapping(guest -> guest.host.id(), Collectors.toSet())))
                    .forEach((group, hosts) -> hold(
                            hosts.size() == 1
                                    || ledger.decisions.stream()
                                            .anyMatch(decision -> decision.getKind() == DecisionKind.ESCALATE
                                                    && decision.getExplanation()
                                                            .contains("group " + group + " is split")),
                            group + hosts));
        }
    },
    MIGRATION_LIMITS {
        @Override
        void afterStep(Ledger ledger) {
            List<Decision> moves = ledger.world.jobs.stream()
                    .map(World.Job::decision)
                    .filter(job -> job.getKind() == DecisionKind.MIGRATE)
                    .toList();
            hold(moves.size() <= ledger.world.settings.getMaxMigrationsPerCluster(), moves);
            ledger.world
                    .hosts
                    .keySet()
                    .forEach(id -> hold(
                            moves.stream()
                                            .filter(move -> id.equals(move.getServerId())
                                                    || id.equals(move.getSourceServerId()))
                                            .count()
                                    <= ledger.world.settings.getMaxMigrationsPerServer(),
                            moves));
        }
    },
    NO_BOUNCING {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            Settings settings = ledger.world.settings;
            World.Guest guest =
                    decision.getKind() == DecisionKind.MIGRATE ? ledger.world.guests.get(decision.getAppId()) : null;
            hold(
                    guest == null
                            || !guest.host.id().equals(decision.getSourceServerId())
                            || unknowable(guest.host, ledger)
                            || ledger.world.nowMs - guest.movedMs >= 1000L * settings.getRestSeconds(),
                    decision);
            Map.Entry<DecisionKind, Long> last =
                    ledger.switched.getOrDefault(host.id(), Map.entry(DecisionKind.UNKNOWN, 0L));
            long sinceMs = ledger.world.nowMs - last.getValue();
            hold(
                    decision.getKind() != DecisionKind.SLEEP
                            || last.getKey() != DecisionKind.WAKE
                            || sinceMs >= 1000L * settings.getMinAwakeSeconds(),
                    decision);
            hold(
                    decision.getKind() != DecisionKind.WAKE
                            || last.getKey() != DecisionKind.SLEEP
                            || sinceMs >= 1000L * settings.getMinAsleepSeconds(),
                    decision);
        }
    },
    CAPACITY_STAYS_AWAKE {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            if (decision.getKind() == DecisionKind.SLEEP) {
                World world = ledger.world;
                // One that has just died may still count.
                List<World.Host> left = world.hosts.values().stream()
                        .filter(other -> other != host
                                && (other.power == World.Power.ON || other.power == World.Power.DEAD)
                                && ledger.outstanding(other.id(), DecisionKind.SLEEP)
                                        .findAny()
                                        .isEmpty())
                        .toList();
                hold(!host.profile.getNeverSleep() && left.size() >= world.settings.getMinAwakeServers(), decision);
                double reportedMib = ledger.stored(ServerState.class)
                        .flatMap(server -> server.getApps().stream())
                        .mapToDouble(AppState::getMemoryMib)
                        .sum();
                hold(
                        world.settings.getSpareServers() == 0
                                || left.stream()
                                                .map(world::memoryLimitMib)
                                                .sorted(Comparator.reverseOrder())
                                                .skip(world.settings.getSpareServers())
                                                .reduce(0.0, Double::sum)
                                        >= reportedMib,
                        decision);
            }
        }
    },
    OPERATOR_IS_OBEYED {
        @Override
        void before(Decision decision, World.Host host, Ledger ledger) {
            hold(!ledger.paused || decision.getKind() == DecisionKind.ADMIT, decision);
            hold(!ledger.drained.contains(host.id()) || decision.getKind() == DecisionKind.SET_FREQUENCY, decision);
            long minute = decision.getTimeMs() / 60_000 % 1440;
            boolean consolidates =
                    decision.getReason() == ReasonCode.CONSOLIDATION || decision.getKind() == DecisionKind.SLEEP;
            hold(
                    !consolidates
                            || ledger.world.settings.getConsolidationHours().isEmpty()
                            || minute < 490
                            || minute >= 500,
                    decision);
        }
    },
    ONE_ANSWER_EACH {
        @Override
        void afterStep(Ledger ledger) {
            hold(ledger.answers.values().stream().allMatch(count -> count <= 1), ledger.answers);
        }

        @Override
        void atEnd(Ledger ledger) {
            hold(ledger.answers.values().stream().allMatch(count -> count == 1), ledger.answers);
        }
    },
    NO_LEAKED_RESERVATION {
        @Override
        void afterStep(Ledger ledger) {
            ledger.stored(ActionState.class)
                    .forEach(action -> hold(action.getDeadlineMs() >= ledger.world.nowMs, action));
        }

        @Override
        void atEnd(Ledger ledger) {
            hold(ledger.stored(ActionState.class).findAny().isEmpty(), "an action is left");
        }
    };

    /** Judges a decision that names a server to act on, before it is entered in the ledger. */
    void before(Decision decision, World.Host host, Ledger ledger) {}

    void afterStep(Ledger ledger) {}

    /** Once the faults have stopped and the cluster has settled. */
    void atEnd(Ledger ledger) {}

    void hold(boolean condition, Object evidence) {
        if (!condition) {
            throw new AssertionError(this + ": " + evidence);
        }
    }

    private static boolean arrives(Decision decision) {
        return decision.getKind() == DecisionKind.MIGRATE || decision.getKind() == DecisionKind.ADMIT;
    }

    private static boolean unknowable(World.Host host, Ledger ledger) {
        return ledger.world.nowMs < host.unknownUntilMs;
    }

    private static Stream<World.Guest> others(Decision decision, World.Host host, Ledger ledger) {
        return ledger.boundFor(host).stream().filter(guest -> !guest.id.equals(decision.getAppId()));
    }
}
