package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.policy.PoolingMoves;
import io.lowtide.leader.proposal.ProposalSteps;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Correlation;
import io.lowtide.model.Units;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Exchanges bursty applications for calm ones, so that the bursty ones share their headroom. A few are planned in each round. */
final class HeadroomPooling {
    private static final int SERVERS_PER_EXCHANGE = 16;

    /** With fewer, an application's variance is only the cluster's typical one, and says nothing of its bursts. */
    private static final int LEAST_SAMPLES = 4;

    private final Draft draft;
    private @Nullable Iterator<PoolingMoves> candidates;
    private int left;

    private HeadroomPooling(Draft draft) {
        this.draft = draft;
    }

    static List<Task> tasks(Draft draft) {
        return List.of(new Task(ApprovalNeed.UNDER_ALL, true, new HeadroomPooling(draft)::next));
    }

    private List<Outcome> next() {
        if (!draft.mayQueue(ReasonCode.CONSOLIDATION)
                || draft.rules().againstCost(2, 0).isPresent()) {
            return List.of();
        }
        if (candidates == null) {
            List<Server> servers = settled(
                            draft, 1000L * draft.cluster().settings().getMinAwakeSeconds())
                    .filter(server -> server.load().summary().fewestSamples() >= LEAST_SAMPLES)
                    .toList();
            left = 1 + servers.size() / SERVERS_PER_EXCHANGE;
            candidates = Policy.of(draft)
                    .optimising()
                    .orElseThrow()
                    .poolingMoves(draft, servers)
                    .iterator();
        }
        while (left > 0 && candidates.hasNext()) {
            Optional<Plan> plan = plan(candidates.next());
            if (plan.isPresent()) {
                left--;
                return List.of(plan.get());
            }
        }
        return List.of();
    }

    private Optional<Plan> plan(PoolingMoves exchange) {
        Server source = requireNonNull(exchange.bursty().host());
        Draft moves = draft.fork();
        if (!hasNoActions(draft, source)
                || !hasNoActions(draft, exchange.target())
                || !add(moves, exchange.bursty(), exchange.target())
                || (exchange.calm() != null && !add(moves, exchange.calm(), source))) {
            return Optional.empty();
        }
        return Optional.of(moves.toPlan(
                        ReasonCode.CONSOLIDATION,
                        "with " + exchange.bursty().id() + " among other bursty applications, the two servers need "
                                + Units.mhz(exchange.freedMhz()) + " less headroom"))
                .filter(plan -> PlanChecker.objection(draft, plan).isEmpty());
    }

    /** The servers in use that have been awake for so long, and that no action or proposal is about to change. */
    static Stream<Server> settled(Draft draft, long awakeMs) {
        Set<String> toBeEmptied = draft.cluster().proposals().unstarted().stream()
                .flatMap(open -> ProposalSteps.subjects(open.getSteps(), DecisionKind.SLEEP).stream())
                .collect(Collectors.toSet());
        return draft.cluster().servers().stream()
                .filter(server -> !server.apps().isEmpty()
                        && server.power().unchangedFor(awakeMs)
                        && hasNoActions(draft, server)
                        && !toBeEmptied.contains(server.id()));
    }

    private static boolean hasNoActions(Draft draft, Server server) {
        return server.reporting()
                && draft.rules().mayReceive(server)
                && !draft.touches(server)
                && server.powerAction() == null
                && server.incoming().isEmpty()
                && !server.load().anyAppHasAction();
    }

    /** Returns whether it did. An exchange counts on bursts being independent, and must not undo a separation. */
    private static boolean add(Draft moves, App app, Server target) {
        int[] stayingMhz = target.load()
                .occupancy()
                .minus(target.apps().stream().filter(moves::busy).toList())
                .pastMhz();
        boolean independent = new Correlation(List.of(app.history())).covariance(stayingMhz) <= 0;
        if (independent) {
            new Placement.Found(target, target.spec().capacityMhz()).move(moves, MoveGroup.of(List.of(app)));
        }
        return independent;
    }
}
