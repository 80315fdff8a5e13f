package io.lowtide.leader.plan;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.placement.Pool;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Puts vacant servers to sleep, and wakes those that the reserve needs. Targets of moves are woken by dispatch. */
final class Power {
    private static final Comparator<Server> BY_EFFICIENCY = Comparator.comparingDouble(server -> server.mhzPerWatt());

    private final Cluster cluster;
    private final Dispatch dispatch;

    Power(Cluster cluster, Dispatch dispatch) {
        this.cluster = cluster;
        this.dispatch = dispatch;
    }

    /** What keeps a server awake whatever its load. */
    static Optional<String> reasonToStayAwake(Cluster cluster, Server server) {
        int leastSeconds = cluster.settings().getMinAwakeSeconds();
        if (server.neverSleeps()) {
            return Optional.of("it never sleeps (neverSleep)");
        }
        if (server.backingOff()) {
            return Optional.of(Consolidation.BACKING_OFF);
        }
        if (server.state().getInDoubt()) {
            return Optional.of("it holds or awaits an application that is unmeasured or unaccounted for");
        }
        if (!server.unchangedFor(1000L * leastSeconds)) {
            return Optional.of("it has been awake for less than " + leastSeconds + " s (minAwakeSeconds)");
        }
        return cluster.inConsolidationHours()
                ? Optional.empty()
                : Optional.of("it is outside the hours for consolidation (consolidationHours)");
    }

    void wakeSpares() {
        List<Server> sleepers = new ArrayList<>();
        boolean anyMustWake = false;
        for (Server server : cluster.servers()) {
            if (server.incoming().isEmpty() && Pool.mayWake(server, cluster)) {
                sleepers.add(server);
                anyMustWake |= server.neverSleeps();
            }
        }
        if (sleepers.isEmpty()) {
            return;
        }
        Reserve reserve = Reserve.planned(cluster);
        if (!anyMustWake && reserve.shortfall().isEmpty()) {
            return;
        }
        sleepers.sort(
                Comparator.comparing((Server server) -> !server.neverSleeps()).thenComparing(BY_EFFICIENCY.reversed()));
        for (Server server : sleepers) {
            Optional<String> cause = server.neverSleeps()
                    ? Optional.of("it is set never to sleep")
                    : reserve.shortfall().map(text -> "without it, " + text);
            if (cause.isEmpty()) {
                return;
            }
            dispatch.wake(server, ReasonCode.SPARE_CAPACITY, cause.get());
            reserve.add(server);
        }
    }

    void sleepVacant(Predicate<Server> chosen) {
        List<Server> vacant = cluster.servers().stream()
                .filter(server -> chosen.test(server)
                        && server.confirmed()
                        && server.vacant()
                        && server.control() == null
                        && !server.state().getDrained())
                .sorted(BY_EFFICIENCY)
                .toList();
        Reserve reserve = null;
        for (Server server : vacant) {
            Optional<String> reason = reasonToStayAwake(cluster, server);
            if (reason.isEmpty() && !server.state().getReportedEmpty()) {
                server.note("it has yet to report that it is empty");
                continue;
            }
            if (reason.isEmpty()) {
                reserve = reserve == null ? Reserve.confirmed(cluster) : reserve;
                reason = reserve.needs(server);
                if (reason.isEmpty()) {
                    sleep(server, reserve);
                }
            }
            reason.ifPresent(server::note);
            if (server.state().getEvacuating()) {
                server.edit().setEvacuating(false);
            }
        }
    }

    private void sleep(Server server, Reserve reserve) {
        if (!server.state().getEvacuating()) {
            reserve.lose(server);
        }
        dispatch.issueNow(
                Action.of(DecisionKind.SLEEP, ReasonCode.EMPTY, server, null, null),
                "Put " + server.id() + " to sleep: it reported that it is empty, nothing is on its way, and it draws "
                        + Words.watts(server.watts(0)) + " idle against "
                        + Words.watts(server.profile().getSleepWatts()) + " asleep.");
        server.setPower(PowerState.FALLING_ASLEEP);
    }
}
