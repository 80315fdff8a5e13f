package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.action.Endings;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.policy.Savings;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Empties servers that do too little. Every move of an evacuation is planned before one of them starts. */
final class Consolidation {
    static final String BACKING_OFF =
            "it is left alone for a while after an action that was refused, failed or expired";

    private final Cluster cluster;
    private final Policy.Managing policy;
    private final Dispatch dispatch;
    private final Endings endings;
    private final Turns turns;
    private @Nullable Reserve reserve;
    /** Where applications may be gathered. Only a replacement adds a server to these. */
    private @Nullable List<Server> targets;

    Consolidation(Cluster cluster, Policy.Managing policy, Dispatch dispatch, Endings endings) {
        this.cluster = cluster;
        this.policy = policy;
        this.dispatch = dispatch;
        this.endings = endings;
        turns = new Turns(cluster, ReasonCode.CONSOLIDATION);
    }

    void all() {
        List<Server> candidates = new ArrayList<>();
        for (Server server : cluster.servers()) {
            if (server.state().getEvacuating() && server.staying().apps() > 0) {
                endings.stopEvacuation(server);
            }
            if (server.note().isEmpty() && isCandidate(server)) {
                candidates.add(server);
            }
        }
        candidates.sort(Comparator.comparingDouble(policy::worth));
        turns.order(candidates).forEach(this::one);
    }

    boolean one(Server server) {
        if (!turns.allow(server) || !isCandidate(server)) {
            return false;
        }
        List<Bundle> bundles = Bundle.on(server);
        // The largest is the hardest to place, so it goes first.
        bundles.sort(Comparator.comparingDouble(bundle -> -Math.max(
                (bundle.load().meanMhz() + Math.sqrt(bundle.load().variance())) / server.capacityMhz(),
                bundle.load().memoryMib() / Math.max(1, server.memoryLimitMib()))));
        Optional<String> hold = bundles.stream()
                .flatMap(bundle -> bundle.hold().stream())
                .map(Bundle.Hold::cause)
                .findFirst();
        if (hold.isPresent()) {
            server.note(hold.get());
            return false;
        }
        if (reserve == null) {
            reserve = Reserve.planned(cluster);
        }
        Optional<String> obstacle =
                reserve.needs(server).or(() -> attempt(server, bundles, policy.consolidating(), false));
        if (obstacle.isEmpty()) {
            reserve.lose(server);
            return true;
        }
        if (attempt(server, List.of(Bundle.of(List.copyOf(server.apps()))), policy.replacing(server), true)
                .isEmpty()) {
            reserve = null;
            targets = null;
            return true;
        }
        turns.failed();
        server.note(obstacle.get());
        return false;
    }

    private boolean isCandidate(Server server) {
        if (!server.confirmed()
                || server.apps().isEmpty()
                || server.state().getEvacuating()
                || server.state().getDrained()) {
            return false;
        }
        boolean busy = !server.incoming().isEmpty()
                || server.control() != null
                || server.apps().stream().anyMatch(app -> app.action() != null);
        Optional<String> reason = busy
                ? Optional.of("actions are under way on it")
                : Power.reasonToStayAwake(cluster, server).or(() -> policy.reasonToKeep(server));
        reason.ifPresent(server::note);
        return reason.isEmpty();
    }

    private List<Server> targets() {
        if (targets == null) {
            targets = Placement.eligible(cluster, policy.consolidating());
        }
        return targets;
    }

    /** Queues the whole evacuation, or none of it and returns the obstacle. */
    private Optional<String> attempt(Server server, List<Bundle> bundles, List<Fit> ladder, boolean replacing) {
        List<Server> servers = replacing ? cluster.servers() : targets();
        Draft draft = new Draft(cluster);
        for (Bundle bundle : bundles) {
            Placement placement = Placement.find(cluster, servers, bundle, ladder);
            if (placement instanceof Placement.NoRoom noRoom) {
                draft.drop();
                return Optional.of("among the servers in use, " + noRoom.reason());
            }
            draft.move(bundle, (Placement.Found) placement, ReasonCode.CONSOLIDATION);
        }
        Savings savings = Savings.of(cluster, server, draft.actions());
        Optional<String> objection = policy.objection(server, savings)
                .or(() -> replacing ? Reserve.planned(cluster).needs(server) : Optional.empty());
        if (objection.isPresent()) {
            draft.drop();
            return objection;
        }
        server.edit().setEvacuating(true);
        server.note("");
        dispatch.queue(
                draft,
                server.id() + " is at " + Words.percent(server.demandMhz() / server.capacityMhz())
                        + ", and emptying it saves about " + Words.watts(savings.watts()));
        return Optional.empty();
    }
}
