package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Takes load off servers in trouble: by a faster step, a replica or a move, or else by calling for help. */
final class Relief {
    /** Bundles of one server for which a search may fail before the server is given up on. */
    private static final int MOST_MISSES = 4;

    private final Cluster cluster;
    private final Policy.Managing policy;
    private final Dispatch dispatch;
    private final Outbox outbox;
    private final Frequency frequency;
    private final Turns turns;

    Relief(Cluster cluster, Policy policy, Policy.Managing managing, Dispatch dispatch, Outbox outbox) {
        this.cluster = cluster;
        this.policy = managing;
        this.dispatch = dispatch;
        this.outbox = outbox;
        frequency = new Frequency(cluster, policy, dispatch);
        turns = new Turns(cluster, ReasonCode.RELIEF);
    }

    void all() {
        List<Server> troubled = cluster.servers().stream()
                .filter(server -> server.confirmed() && policy.trouble(server).isPresent())
                .sorted(Comparator.comparingDouble(server -> -server.staying().nowMhz() / server.capacityMhz()))
                .toList();
        turns.order(troubled).forEach(this::relieve);
    }

    boolean relieve(Server server) {
        Optional<Policy.Trouble> trouble =
                server.confirmed() && server.control() == null ? policy.trouble(server) : Optional.empty();
        if (trouble.isEmpty() || !turns.allow(server)) {
            return false;
        }
        // The note goes into an escalation, so it must be this search's own.
        server.note("");
        if (server.backingOff()) {
            server.note(Consolidation.BACKING_OFF);
            return false;
        }
        if (frequency.stepUpIfCheaper(
                server, policy.shedding(server), trouble.get().cause())) {
            return true;
        }
        boolean helped = false;
        Set<App> unplaced = new HashSet<>();
        while (trouble.isPresent() && shedOne(server, trouble.get(), unplaced)) {
            helped = true;
            trouble = policy.trouble(server);
        }
        if (trouble.isEmpty()) {
            server.note("");
            return true;
        }
        turns.failed();
        if (frequency.stepUp(server, trouble.get().cause() + ", and no move helps")) {
            return true;
        }
        if (trouble.get().urgent()) {
            outbox.escalate(
                    server,
                    ReasonCode.NO_TARGET,
                    "Help is needed from outside the cluster: " + trouble.get().cause() + ", but "
                            + (server.note().isEmpty() ? "it has nothing left to move" : server.note()) + ".");
        }
        return helped;
    }

    private boolean shedOne(Server server, Policy.Trouble trouble, Set<App> unplaced) {
        List<Fit> ladder = policy.relieving(server, trouble);
        List<Bundle> bundles = policy.shedding(server);
        for (int next = 0; next < bundles.size(); next++) {
            if (unplaced.size() == MOST_MISSES / 2) {
                // The best few found no room, so the smallest have the best chance.
                bundles.subList(next, bundles.size())
                        .sort(Comparator.comparingDouble(other -> other.load().nowMhz()));
            }
            Bundle bundle = bundles.get(next);
            if (unplaced.size() >= MOST_MISSES
                    || unplaced.contains(bundle.apps().get(0))) {
                continue;
            }
            Optional<Bundle.Hold> hold = bundle.hold();
            if (hold.isPresent()) {
                server.note(server.note().isEmpty() ? hold.get().cause() : server.note());
                continue;
            }
            Draft draft = new Draft(cluster);
            if (!new Replicas(cluster).scaleOut(bundle, ladder, draft)) {
                Placement placement = Placement.find(cluster, bundle, ladder);
                if (placement instanceof Placement.NoRoom noRoom) {
                    server.note(noRoom.reason());
                    unplaced.add(bundle.apps().get(0));
                    continue;
                }
                draft.move(bundle, (Placement.Found) placement, ReasonCode.RELIEF);
            }
            dispatch.queue(draft, trouble.cause());
            return true;
        }
        return false;
    }
}
