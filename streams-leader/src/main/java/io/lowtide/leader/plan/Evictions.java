package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Dispatch;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.placement.Bundle;
import io.lowtide.leader.placement.Constraints;
import io.lowtide.leader.placement.Draft;
import io.lowtide.leader.placement.Fit;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.leader.state.Words;
import io.lowtide.model.Boundaries;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The moves that an operator's rules demand under every policy: off drained servers, and out of broken constraints. */
final class Evictions {
    private final Cluster cluster;
    private final List<Fit> ladder;
    private final Dispatch dispatch;
    private final Outbox outbox;
    private final Turns turns;

    Evictions(Cluster cluster, Policy policy, Dispatch dispatch, Outbox outbox) {
        this.cluster = cluster;
        this.dispatch = dispatch;
        this.outbox = outbox;
        ladder = policy.placing();
        turns = new Turns(cluster, ReasonCode.DRAIN);
    }

    void all() {
        List<Server> suspects = cluster.servers().stream()
                .filter(server -> server.confirmed()
                        && !server.backingOff()
                        && (server.state().getDrained()
                                || overMemory(server)
                                || server.apps().stream()
                                        .anyMatch(app -> app.rules().restrictsPlace())))
                .toList();
        for (Server server : turns.order(suspects)) {
            List<Bundle> bundles = Bundle.on(server);
            bundles.sort(Comparator.comparingDouble(bundle -> -bundle.load().memoryMib()));
            List<String> blocked = new ArrayList<>();
            boolean drained = server.state().getDrained();
            ReasonCode reason = drained ? ReasonCode.DRAIN : ReasonCode.RULE_REPAIR;
            for (Bundle bundle : bundles) {
                Optional<String> cause =
                        drained ? Optional.of(server.id() + " is being drained") : breach(server, bundle);
                cause.flatMap(text -> evict(server, bundle, reason, text))
                        .ifPresent(obstacle -> blocked.add(drained ? obstacle : cause.get() + ", but " + obstacle));
            }
            if (!blocked.isEmpty()
                    && (drained
                            || Bundle.on(server).stream()
                                    .anyMatch(bundle -> breach(server, bundle).isPresent()))) {
                server.note(String.join("; ", blocked.subList(0, Math.min(5, blocked.size())))
                        + (blocked.size() > 5 ? "; and " + (blocked.size() - 5) + " more" : ""));
                outbox.escalate(
                        server,
                        drained ? ReasonCode.DRAIN_BLOCKED : reason,
                        (drained ? "The drain of " + server.id() + " is blocked: " : "A rule stays broken: ")
                                + server.note() + ".");
            }
        }
        cluster.affinityGroups().names().forEach(this::reunite);
    }

    private static boolean overMemory(Server server) {
        return server.staying().memoryMib() > server.memoryLimitMib() + Boundaries.TOLERANCE;
    }

    private Optional<String> breach(Server server, Bundle bundle) {
        List<App> staying =
                server.apps().stream().filter(app -> app.action() == null).toList();
        for (App app : bundle.apps()) {
            Optional<String> rule = app.rules().requiredLabels().stream()
                    .filter(label -> !server.hasLabel(label))
                    .findFirst()
                    .map(label -> "required label " + label)
                    .or(() -> app.rules().antiAffinityGroups().isEmpty()
                            ? Optional.empty()
                            : Constraints.clash(app, staying));
            if (rule.isPresent()) {
                return Optional.of(app.id() + " on " + server.id() + " breaks " + rule.get());
            }
        }
        return overMemory(server) && bundle.load().memoryMib() > 0
                ? Optional.of(
                        server.id() + " holds " + Words.mib(server.staying().memoryMib()) + ", over its limit of "
                                + Words.mib(server.memoryLimitMib()))
                : Optional.empty();
    }

    /** Queues the moves, or returns a lasting obstacle. A passing one goes into the server's note. */
    private Optional<String> evict(Server server, Bundle bundle, ReasonCode reason, String cause) {
        Optional<Bundle.Hold> hold = bundle.hold();
        if (hold.isPresent()) {
            server.note(hold.get().cause());
            return hold.filter(Bundle.Hold::lasting).map(Bundle.Hold::cause);
        }
        if (!turns.allow(server)) {
            return Optional.empty();
        }
        Placement placement = Placement.find(cluster, bundle, ladder);
        if (placement instanceof Placement.NoRoom noRoom) {
            turns.failed();
            return Optional.of(noRoom.reason());
        }
        Draft draft = new Draft(cluster);
        draft.move(bundle, (Placement.Found) placement, reason);
        dispatch.queue(draft, cause);
        return Optional.empty();
    }

    /** Moves one part of a split group to another part, or else all of it to a server that has room. */
    private void reunite(String group) {
        List<App> members = List.copyOf(cluster.affinityGroups().members(group));
        Map<Server, List<App>> parts = new LinkedHashMap<>();
        for (App member : members) {
            Server host = member.host();
            if (member.action() != null || host == null || !host.confirmed() || host.backingOff() || member.resting()) {
                return;
            }
            parts.computeIfAbsent(host, unused -> new ArrayList<>()).add(member);
        }
        if (parts.size() < 2) {
            return;
        }
        String cause = "affinity group " + group + " is split over " + parts.size() + " servers";
        Server first = requireNonNull(members.get(0).host());
        List<List<App>> tries = Stream.concat(
                        parts.values().stream().sorted(Comparator.comparingInt(List::size)), Stream.of(members))
                .toList();
        Optional<String> obstacle = Optional.empty();
        for (List<App> part : tries) {
            obstacle = evict(first, Bundle.of(part), ReasonCode.RULE_REPAIR, cause);
            if (obstacle.isEmpty()) {
                return;
            }
        }
        first.note(cause + ", but " + obstacle.orElseThrow());
        outbox.escalate(first, ReasonCode.RULE_REPAIR, "group " + group, "A rule stays broken: " + first.note() + ".");
    }
}
