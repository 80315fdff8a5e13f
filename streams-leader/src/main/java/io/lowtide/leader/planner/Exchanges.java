package io.lowtide.leader.planner;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.policy.Exchange;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Correlation;
import io.lowtide.model.Units;
import java.util.List;

/** Queues the exchanges that the policy proposes and the constraints allow, a few in each plan. */
final class Exchanges {
    private static final int SERVERS_PER_EXCHANGE = 16;

    /** With fewer, an application's variance is only the cluster's typical one, and says nothing of its bursts. */
    private static final int LEAST_SAMPLES = 4;

    private Exchanges() {}

    static void queueBest(Planning planning, Policy.Optimising policy) {
        Cluster cluster = planning.cluster;
        if (!cluster.inConsolidationHours()
                || cluster.maintenance().running()
                || !cluster.pending().hasRoomFor(ReasonCode.CONSOLIDATION)
                || planning.budget(policy).refuse(2, 0).isPresent()) {
            return;
        }
        List<Server> servers = cluster.servers().stream()
                .filter(server -> !server.apps().isEmpty()
                        && hasNoActions(server)
                        && server.power()
                                .unchangedFor(1000L * cluster.settings().getMinAwakeSeconds())
                        && server.load().summary().fewestSamples() >= LEAST_SAMPLES)
                .toList();
        int left = 1 + servers.size() / SERVERS_PER_EXCHANGE;
        for (Exchange exchange : policy.exchanges(servers)) {
            Server source = requireNonNull(exchange.bursty().host());
            if (left == 0
                    || planning.budget(policy).refuse(2, 0).isPresent()
                    || !cluster.pending().hasRoomFor(ReasonCode.CONSOLIDATION)
                    || !hasNoActions(source)
                    || !hasNoActions(exchange.target())) {
                continue;
            }
            Draft draft = new Draft(cluster);
            if (addIfAllowed(draft, exchange.bursty(), exchange.target())
                    && (exchange.calm() == null || addIfAllowed(draft, exchange.calm(), source))
                    && planning.submitIfProtected(
                            draft,
                            "with " + exchange.bursty().id() + " among other bursty applications, the two servers need "
                                    + Units.mhz(exchange.freedMhz()) + " less headroom",
                            ApprovalNeed.UNDER_ALL)) {
                left--;
            }
        }
    }

    static boolean hasNoActions(Server server) {
        return server.reporting()
                && server.acceptsWork()
                && server.powerAction() == null
                && server.incoming().isEmpty()
                && !server.load().anyAppHasAction();
    }

    private static boolean addIfAllowed(Draft draft, App app, Server target) {
        MoveGroup group = MoveGroup.of(List.of(app));
        // An exchange counts on bursts being independent, and must not undo a separation.
        boolean allowed = !app.moveFailures().avoids(target.id())
                && new Correlation(List.of(app.history()))
                                .covariance(target.load()
                                        .occupancy()
                                        .minus(draft.moved())
                                        .pastMhz())
                        <= 0
                && draft.violation(group, draft.occupancy(target)).isEmpty();
        if (allowed) {
            draft.move(group, new Placement.Found(target, target.spec().capacityMhz()));
        }
        return allowed;
    }
}
