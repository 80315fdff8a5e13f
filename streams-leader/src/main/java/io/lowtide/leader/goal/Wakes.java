package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.MaintenancePhase;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.leader.maintenance.MaintenancePhases;
import io.lowtide.leader.placement.WakeOrder;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.KeepOn;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The wakes that bring no application to their server. The dispatcher wakes the targets of moves. */
final class Wakes {
    private static final int USUAL_TEST_DAYS = 7;

    /** One more test may run at once for each so many servers. */
    private static final int SERVERS_PER_TEST = 100;

    private Wakes() {}

    /** The cause is asked for when the task runs, and the server stays asleep without one. */
    private static Task wake(Server server, ReasonCode reason, Supplier<Optional<String>> cause) {
        return Task.once(
                ApprovalNeed.NEVER,
                () -> cause.get().map(text -> new Plan(reason, List.of(new Step.Wake(server.id())), text)));
    }

    /** The servers that sleep, and that no move is about to wake. */
    private static Stream<Server> sleepers(Cluster cluster) {
        return cluster.servers().stream()
                .filter(server -> server.power().canWake() && server.incoming().isEmpty());
    }

    static List<Task> requested(Draft draft) {
        return sleepers(draft.cluster())
                .flatMap(server -> KeepOn.byCommand(draft.cluster(), server)
                        .filter(unused -> draft.rules()
                                .againstWake(server, ReasonCode.OPERATOR)
                                .isEmpty())
                        .map(kept -> wake(server, ReasonCode.OPERATOR, () -> Optional.of(kept.describe())))
                        .stream())
                .toList();
    }

    /** Each wake may make the next one needless. */
    static List<Task> spares(Draft draft) {
        return sleepers(draft.cluster())
                .filter(server ->
                        draft.rules().mayWake(server) && need(draft, server).isPresent())
                .sorted(Comparator.comparing(
                                (Server server) -> server.neededOn().isEmpty())
                        .thenComparingDouble(WakeOrder::rank))
                .map(server -> wake(server, ReasonCode.SPARE_CAPACITY, () -> need(draft, server)))
                .toList();
    }

    private static Optional<String> need(Draft draft, Server sleeper) {
        return sleeper.neededOn()
                .map(KeepOn::describe)
                .or(() -> draft.rules()
                        .againstAbsence(sleeper, ServerTally.planned(draft), Absence.Kind.STAYS_OFF)
                        .map(Objection::text));
    }

    /** The server whose turn it is gets one wake before the work, and one after. */
    static List<Task> forMaintenance(Draft draft) {
        MaintenanceState state = draft.cluster().maintenance().state();
        if (state == null
                || state.getWoken()
                || !Set.of(MaintenancePhase.DRAINING, MaintenancePhase.RETURNING)
                        .contains(state.getStatus().getPhase())) {
            return List.of();
        }
        return sleepers(draft.cluster())
                .filter(server -> draft.cluster().maintenance().hasTurn(server.id())
                        && draft.rules()
                                .againstWake(server, ReasonCode.MAINTENANCE)
                                .isEmpty()
                        && (state.getStatus().getPhase() == MaintenancePhase.RETURNING
                                || MaintenancePhases.refusal(
                                                server, state.getRequest().getDespiteDuties())
                                        .isEmpty()))
                .map(server -> wake(
                        server,
                        ReasonCode.MAINTENANCE,
                        () -> Optional.of("it is its turn in maintenance "
                                + state.getStatus().getId())))
                .toList();
    }

    /** A wake that is never tried may have stopped working. The server then sleeps again like any empty one. */
    static List<Task> tests(Draft draft) {
        Cluster cluster = draft.cluster();
        int days = requireNonNullElse(cluster.settings().getWakeTestDays(), USUAL_TEST_DAYS);
        if (days == 0
                || !cluster.inConsolidationHours()
                || cluster.maintenance().running()) {
            return List.of();
        }
        long waking = cluster.servers().stream()
                .filter(server -> server.power().is(PowerState.WAKING))
                .count();
        String cause = "it has slept for " + Units.count(days, "day")
                + ", and this proves that it can be woken (wakeTestDays)";
        return sleepers(cluster)
                .filter(server -> !server.spec().adviceOnly()
                        && server.power().untestedMs() >= Duration.ofDays(days).toMillis()
                        && draft.rules().mayWake(server))
                .limit(Math.max(0, 1 + cluster.servers().size() / SERVERS_PER_TEST - waking))
                .map(server -> wake(server, ReasonCode.WAKE_TEST, () -> Optional.of(cause)))
                .toList();
    }
}
