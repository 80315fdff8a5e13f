package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Constraints;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.policy.Exchange;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.List;

/** Queues the exchanges that the policy proposes and the constraints allow, a few in each plan. */
final class Exchanges {
    private static final int SERVERS_PER_EXCHANGE = 16;

    private Exchanges() {}

    static void queue(Cluster cluster, Policy.Managing policy, Dispatch dispatch) {
        if (!cluster.inConsolidationHours()) {
            return;
        }
        List<Server> servers = cluster.servers().stream()
                .filter(server -> !server.apps().isEmpty() && undisturbed(server))
                .toList();
        int left = 1 + servers.size() / SERVERS_PER_EXCHANGE;
        for (Exchange exchange : policy.exchanges(servers)) {
            Server source = requireNonNull(exchange.bursty().host());
            if (left == 0
                    || !cluster.pending().hasRoomFor(ReasonCode.CONSOLIDATION)
                    || !undisturbed(source)
                    || !undisturbed(exchange.target())) {
                continue;
            }
            Draft draft = new Draft(cluster);
            if (move(cluster, draft, exchange.bursty(), exchange.target())
                    && (exchange.calm() == null || move(cluster, draft, exchange.calm(), source))) {
                dispatch.queue(
                        draft,
                        "with " + exchange.bursty().id() + " among other bursty applications, the two servers need "
                                + Words.mhz(exchange.freedMhz()) + " less headroom");
                left--;
            } else {
                draft.drop();
            }
        }
    }

    private static boolean undisturbed(Server server) {
        return server.confirmed()
                && server.takesWork()
                && server.control() == null
                && server.incoming().isEmpty()
                && server.apps().stream().allMatch(app -> app.action() == null);
    }

    private static boolean move(Cluster cluster, Draft draft, App app, Server target) {
        Bundle bundle = Bundle.of(List.of(app));
        boolean allowed = Constraints.blocker(cluster, bundle, target).isEmpty();
        if (allowed) {
            draft.move(bundle, new Placement.Found(target, target.capacityMhz()), ReasonCode.CONSOLIDATION);
        }
        return allowed;
    }
}
