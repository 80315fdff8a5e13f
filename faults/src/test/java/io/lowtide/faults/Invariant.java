package io.lowtide.faults;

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
        void afterStep(LeaderLog log) {
            List<String> ids = log.stored(ServerState.class)
                    .flatMap(server -> server.getApps().stream())
                    .map(AppState::getAppId)
                    .toList();
            hold(ids.size() == Set.copyOf(ids).size(), ids);
            log.world
                    .guests
                    .values()
                    .forEach(guest -> hold(guest.host == null || guest.host.power == World.Power.ON, guest.id));
        }

        @Override
        void atEnd(LeaderLog log) {
            log.stored(ServerState.class).forEach(server -> {
                World.Host host = log.world.hosts.get(server.getProfile().getServerId());
                Set<String> truth =
                        log.world.on(host).stream().map(guest -> guest.id).collect(Collectors.toSet());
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
        void before(Decision decision, World.Host host, LeaderLog log) {
            hold(
                    decision.getKind() != DecisionKind.SLEEP
                            || unknowable(host, log)
                            || log.boundFor(host).isEmpty(),
                    decision);
        }
    },
    NO_MOVE_TO_SLEEPING_OR_SILENT {
        @Override
        void before(Decision decision, World.Host host, LeaderLog log) {
            if (arrives(decision)) {
                hold(host.power == World.Power.ON || host.power == World.Power.DEAD, decision);
                hold(log.world.nowMs - log.heardMs.getOrDefault(host.id(), 0L) < log.world.silenceMs(), decision);
                hold(log.outstanding(host.id(), DecisionKind.SLEEP).findAny().isEmpty(), decision);
            }
        }
    },
    MEMORY {
        @Override
        void before(Decision decision, World.Host host, LeaderLog log) {
            double used = others(decision, host, log)
                    .mapToDouble(guest -> guest.memoryMib)
                    .sum();
            hold(
                    !arrives(decision)
                            || unknowable(host, log)
                            || used + decision.getMemoryMib() <= log.world.memoryLimitMib(host),
                    decision);
        }
    },
    PLACEMENT_RULES {
        @Override
        void before(Decision decision, World.Host host, LeaderLog log) {
            World.Guest guest = arrives(decision) ? log.world.guests.get(decision.getAppId()) : null;
            if (guest != null) {
                hold(decision.getKind() == DecisionKind.ADMIT || !guest.rules.getPinned(), decision);
                hold(host.profile.getLabels().containsAll(guest.rules.getRequiredLabels()), decision);
                hold(
                        unknowable(host, log)
                                || others(decision, host, log)
                                        .allMatch(other -> Collections.disjoint(
                                                other.rules.getAntiAffinityGroups(),
                                                guest.rules.getAntiAffinityGroups().stream()
                                                        .filter(log.world::isStrict)
                                                        .toList())),
                        decision);
            }
        }

        /** An affinity group may be split while its members move. If it stays split, an escalation must name it. */
        @Override
        void atEnd(LeaderLog log) {
            log.world.guests.values().stream()
                    .filter(guest -> guest.host != null
                            && guest.rules.getAffinityGroup() != null
                            && log.world.isStrict(guest.rules.getAffinityGroup()))
                    .collect(Collectors.groupingBy(
                            guest -> guest.rules.getAffinityGroup(),
                            Collectors.mapping(guest -> guest.host.id(), Collectors.toSet())))
                    .forEach((group, hosts) -> hold(
                            hosts.size() == 1
                                    || log.decisions.stream()
                                            .anyMatch(decision -> decision.getKind() == DecisionKind.ESCALATE
                                                    && decision.getExplanation()
                                                            .contains("group " + group + " is split")),
                            group + hosts));
        }
    },
    MIGRATION_LIMITS {
        @Override
        void afterStep(LeaderLog log) {
            List<Decision> moves = log.world.jobs.stream()
                    .map(World.Job::decision)
                    .filter(job -> job.getKind() == DecisionKind.MIGRATE)
                    .toList();
            hold(moves.size() <= log.world.settings.getMaxMigrationsPerCluster(), moves);
            log.world
                    .hosts
                    .keySet()
                    .forEach(id -> hold(
                            moves.stream()
                                            .filter(move -> id.equals(move.getServerId())
                                                    || id.equals(move.getSourceServerId()))
                                            .count()
                                    <= log.world.settings.getMaxMigrationsPerServer(),
                            moves));
        }
    },
    NO_BOUNCING {
        @Override
        void before(Decision decision, World.Host host, LeaderLog log) {
            Settings settings = log.world.settings;
            World.Guest guest =
                    decision.getKind() == DecisionKind.MIGRATE ? log.world.guests.get(decision.getAppId()) : null;
            hold(
                    guest == null
                            || !guest.host.id().equals(decision.getSourceServerId())
                            || unknowable(guest.host, log)
                            || (decision.getReason() == ReasonCode.RELIEF
                                    && log.saturatedSince(guest.host, guest.movedMs))
                            || log.world.nowMs - guest.movedMs >= 1000L * settings.getRestSeconds(),
                    decision);
            Map.Entry<DecisionKind, Long> last =
                    log.switched.getOrDefault(host.id(), Map.entry(DecisionKind.UNKNOWN, 0L));
            long sinceMs = log.world.nowMs - last.getValue();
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
        void before(Decision decision, World.Host host, LeaderLog log) {
            if (decision.getKind() == DecisionKind.SLEEP) {
                World world = log.world;
                // One that has just died may still count.
                List<World.Host> left = world.hosts.values().stream()
                        .filter(other -> other != host
                                && (other.power == World.Power.ON || other.power == World.Power.DEAD)
                                && log.outstanding(other.id(), DecisionKind.SLEEP)
                                        .findAny()
                                        .isEmpty())
                        .toList();
                hold(!host.profile.getNeverSleep() && left.size() >= world.settings.getMinAwakeServers(), decision);
                double reportedMib = log.stored(ServerState.class)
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
        void before(Decision decision, World.Host host, LeaderLog log) {
            hold(!log.paused || decision.getKind() == DecisionKind.ADMIT, decision);
            hold(!log.drained.contains(host.id()) || decision.getKind() == DecisionKind.SET_FREQUENCY, decision);
            long minute = decision.getTimeMs() / 60_000 % 1440;
            boolean consolidates =
                    decision.getReason() == ReasonCode.CONSOLIDATION || decision.getKind() == DecisionKind.SLEEP;
            hold(
                    !consolidates
                            || log.world.settings.getConsolidationHours().isEmpty()
                            || minute < 490
                            || minute >= 500,
                    decision);
        }
    },
    ONE_ANSWER_EACH {
        @Override
        void afterStep(LeaderLog log) {
            hold(log.answers.values().stream().allMatch(count -> count <= 1), log.answers);
        }

        @Override
        void atEnd(LeaderLog log) {
            hold(log.answers.values().stream().allMatch(count -> count == 1), log.answers);
        }
    },
    NO_LEAKED_RESERVATION {
        @Override
        void afterStep(LeaderLog log) {
            log.stored(ActionState.class).forEach(action -> hold(action.getDeadlineMs() >= log.world.nowMs, action));
        }

        @Override
        void atEnd(LeaderLog log) {
            hold(log.stored(ActionState.class).findAny().isEmpty(), "an action is left");
        }
    };

    /** Judges a decision that names a server to act on, before it is entered in the ledger. */
    void before(Decision decision, World.Host host, LeaderLog log) {}

    void afterStep(LeaderLog log) {}

    /** Once the faults have stopped and the cluster has settled. */
    void atEnd(LeaderLog log) {}

    void hold(boolean condition, Object evidence) {
        if (!condition) {
            throw new AssertionError(this + ": " + evidence);
        }
    }

    private static boolean arrives(Decision decision) {
        return decision.getKind() == DecisionKind.MIGRATE || decision.getKind() == DecisionKind.ADMIT;
    }

    private static boolean unknowable(World.Host host, LeaderLog log) {
        return log.world.nowMs < host.unknownUntilMs;
    }

    private static Stream<World.Guest> others(Decision decision, World.Host host, LeaderLog log) {
        return log.boundFor(host).stream().filter(guest -> !guest.id.equals(decision.getAppId()));
    }
}
