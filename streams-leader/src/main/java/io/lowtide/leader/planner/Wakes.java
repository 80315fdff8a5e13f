package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The wakes that bring no application to their server. The dispatcher wakes the targets of moves. */
final class Wakes {
    private static final int USUAL_TEST_DAYS = 7;

    /** One more test may run at once for each so many servers. */
    private static final int SERVERS_PER_TEST = 100;

    private Wakes() {}

    /** An operator does not wait for minAsleepSeconds. */
    static void wakeRequested(Planning planning) {
        Cluster cluster = planning.cluster;
        for (Server server : cluster.overrides().keepsAnyAwake() ? cluster.servers() : List.<Server>of()) {
            String cause = cluster.overrides().reasonAwake(server.id());
            if (cause != null
                    && server.power().canWake()
                    && server.inService()
                    && !server.backoff().active()
                    && server.incoming().isEmpty()) {
                planning.wake(server, ReasonCode.OPERATOR, cause);
            }
        }
    }

    static void wakeSpares(Planning planning) {
        List<Server> sleepers = new ArrayList<>();
        boolean anyMustWake = false;
        for (Server server : planning.cluster.servers()) {
            if (server.incoming().isEmpty() && server.power().mayWake()) {
                sleepers.add(server);
                anyMustWake |= server.spec().mustStayAwake();
            }
        }
        if (sleepers.isEmpty()) {
            return;
        }
        SpareCapacity spare = SpareCapacity.planned(planning.cluster);
        if (!anyMustWake
                && sleepers.stream().allMatch(server -> spare.shortfall(server).isEmpty())) {
            return;
        }
        sleepers.sort(Comparator.comparing((Server server) -> !server.spec().mustStayAwake())
                .thenComparingDouble(WakeOrder::rank));
        for (Server server : sleepers) {
            Optional<String> cause = Optional.ofNullable(server.spec().keepAwakeReason())
                    .or(() -> spare.shortfall(server).map(text -> "without it, " + text));
            if (cause.isPresent()) {
                planning.wake(server, ReasonCode.SPARE_CAPACITY, cause.get());
                spare.add(server);
            }
        }
    }

    /** A wake that is never tried may have stopped working. The server then sleeps again like any empty one. */
    static void testLongSleepers(Planning planning) {
        Cluster cluster = planning.cluster;
        int days = requireNonNullElse(cluster.settings().getWakeTestDays(), USUAL_TEST_DAYS);
        if (days == 0
                || !cluster.inConsolidationHours()
                || cluster.maintenance().running()) {
            return;
        }
        List<Server> due = new ArrayList<>();
        int free = 1 + cluster.servers().size() / SERVERS_PER_TEST;
        for (Server server : cluster.servers()) {
            if (server.power().is(PowerState.WAKING)) {
                free--;
            } else if (server.power().mayWake()
                    && server.incoming().isEmpty()
                    && !server.spec().adviceOnly()
                    && server.power().untestedMs() >= Duration.ofDays(days).toMillis()) {
                due.add(server);
            }
        }
        for (Server server : due.subList(0, Math.max(0, Math.min(free, due.size())))) {
            server.power().recordWakeTest();
            planning.wake(
                    server,
                    ReasonCode.WAKE_TEST,
                    "it has slept for " + Units.count(days, "day")
                            + ", and this proves that it can be woken (wakeTestDays)");
        }
    }
}
