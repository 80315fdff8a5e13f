package io.lowtide.leader.planner;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Puts vacant servers to sleep. */
final class PowerPlanning {
    static final String BACKING_OFF =
            "it is left alone for a while after an action that was refused, failed or expired";

    /** The least efficient sleep first, and of like servers the one with the fewest power cycles. */
    private static final Comparator<Server> SLEEP_ORDER = Comparator.comparingDouble(
                    (Server server) -> server.spec().mhzPerWatt())
            .thenComparingInt(server -> server.power().cycles());

    private PowerPlanning() {}

    /** What keeps a server awake whatever its load. */
    static Optional<String> reasonToStayAwake(Cluster cluster, Server server) {
        int leastSeconds = cluster.settings().getMinAwakeSeconds();
        String duty = server.spec().keepAwakeReason();
        if (duty != null) {
            return Optional.of(duty);
        }
        if (server.hold().active()) {
            return server.hold().describe();
        }
        if (cluster.maintenance().isNeededSoon(server.id())) {
            return Optional.of("the maintenance needs it");
        }
        if (server.backoff().active()) {
            return Optional.of(BACKING_OFF);
        }
        if (server.power().mayGoOff() && server.backoff().keepsFailing()) {
            return Optional.of("it has not acted on repeated shutdowns");
        }
        if (server.reports().inDoubt()) {
            return Optional.of("it holds or awaits an application that is unmeasured or unaccounted for");
        }
        if (!server.power().unchangedFor(1000L * leastSeconds)) {
            return Optional.of("it has been awake for less than " + leastSeconds + " s (minAwakeSeconds)");
        }
        return cluster.inConsolidationHours()
                ? Optional.empty()
                : Optional.of("it is outside the hours for consolidation (consolidationHours)");
    }

    static void sleepVacant(Planning planning, Policy.Optimising policy, Predicate<Server> chosen) {
        Cluster cluster = planning.cluster;
        List<Server> vacant = cluster.servers().stream()
                .filter(server -> chosen.test(server)
                        && server.reporting()
                        && server.vacant()
                        && server.powerAction() == null
                        && !server.drained())
                .sorted(SLEEP_ORDER)
                .toList();
        SpareCapacity spare = null;
        for (Server server : vacant) {
            if (!handles(planning, server)) {
                continue;
            }
            Optional<String> reason = reasonToStayAwake(cluster, server);
            if (reason.isEmpty() && !server.reports().reportedEmpty()) {
                server.setStatusText("it has yet to report that it is empty");
                continue;
            }
            if (reason.isEmpty()) {
                spare = spare == null ? SpareCapacity.reporting(cluster) : spare;
                reason = spare.reasonToKeep(server)
                        .or(() -> planning.failover.objectionToSleep(server).map(cause -> "without it, " + cause));
                // An evacuation was weighed as a whole, and a shutdown that is pending is only repeated.
                if (reason.isEmpty() && server.dependable()) {
                    reason = policy.reasonAgainstSleep(server, spare.capacityWithout(server))
                            .or(() -> planning.budget(policy).refuse(0, 1));
                    planning.budget(policy)
                            .planSleeps(reason.isEmpty() && server.spec().switchable() ? 1 : 0);
                }
                if (reason.isEmpty()) {
                    if (server.dependable()) {
                        spare.remove(server);
                    }
                    reason = sleepIfSwitchable(planning, server);
                }
            }
            reason.ifPresent(server::setStatusText);
            if (server.evacuating() && !planning.proposes()) {
                server.setEvacuating(false);
            }
        }
    }

    private static boolean handles(Planning planning, Server vacant) {
        boolean free = !vacant.spec().switchable() || vacant.proposalId() != null;
        if (planning.proposes()) {
            return !free && !vacant.evacuating();
        }
        if (free || planning.handles(ApprovalNeed.UNDER_POWER)) {
            return true;
        }
        // It was emptied without an approval of its sleep, so that is proposed like any other.
        if (vacant.evacuating()) {
            vacant.setEvacuating(false);
        }
        return false;
    }

    private static Optional<String> sleepIfSwitchable(Planning planning, Server server) {
        if (server.spec().switchable()) {
            planning.submit(
                    Plan.of(
                            planning.cluster,
                            ReasonCode.EMPTY,
                            List.of(new Step.Sleep(server)),
                            server.id() + " is empty"),
                    ApprovalNeed.UNDER_POWER);
            return Optional.empty();
        }
        return Optional.of("it is empty, and switching it off would save "
                + Units.watts(server.spec().watts(0) - server.spec().profile().getSleepWatts())
                + ", but its agent may not switch its power, or has no way to");
    }
}
