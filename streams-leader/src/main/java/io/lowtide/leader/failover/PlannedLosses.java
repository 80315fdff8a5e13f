package io.lowtide.leader.failover;

import io.lowtide.event.Spares;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.ServerChanges;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The losses at one level of demand, once the pending actions are done. It follows its round's draft as that changes. */
final class PlannedLosses {
    private final Draft round;
    private final Cluster cluster;
    private final CpuDemand demand;
    private final ServerChanges changedServers;

    private @Nullable Losses planned;

    /** A fork is asked about again after each step that it gains. */
    private @Nullable Forked latestFork;

    private record Forked(Losses base, List<Step> steps, Losses losses) {}

    PlannedLosses(Draft round, CpuDemand demand) {
        this.round = round;
        this.demand = demand;
        cluster = round.cluster();
        changedServers = new ServerChanges(round);
    }

    /** For the round's draft. */
    Losses get() {
        Collection<Server> changed = changedServers.next();
        if (planned == null) {
            planned = Losses.of(
                    round.givingWay(),
                    demand,
                    cluster.servers().stream()
                            .map(server -> Member.planned(round, server))
                            .toArray(Member[]::new),
                    Spares.of(cluster.settings()));
        } else {
            Map<Integer, Member> changes = new HashMap<>();
            for (Server server : changed) {
                changes.put(cluster.indexOf(server), Member.planned(round, server));
            }
            planned = planned.with(changes);
        }
        return planned;
    }

    /** For the round's draft or a fork of it. */
    Losses in(Draft draft) {
        Losses base = get();
        List<Step> steps = draft.stepsInForks();
        if (steps.isEmpty()) {
            return base;
        }
        Forked known = latestFork;
        if (known == null
                || !known.base().equals(base)
                || known.steps().size() > steps.size()
                || !known.steps().equals(steps.subList(0, known.steps().size()))) {
            known = new Forked(base, List.of(), base);
        }
        latestFork = new Forked(
                base, steps, after(known.losses(), steps.subList(known.steps().size(), steps.size())));
        return latestFork.losses();
    }

    Losses after(Losses before, List<Step> steps) {
        Map<Integer, Member> changes = new HashMap<>();
        BiConsumer<Server, UnaryOperator<Member>> change = (server, how) -> changes.compute(
                cluster.indexOf(server), (index, member) -> how.apply(member == null ? before.member(index) : member));
        for (Step step : steps) {
            Server server = step.server(cluster);
            if (step instanceof Step.Arrive arrive) {
                List<App> apps = List.of(arrive.app(cluster));
                Server source = apps.get(0).host();
                if (source != null) {
                    change.accept(source, member -> new Member(member.held().minus(apps), member.survives()));
                }
                change.accept(
                        server,
                        member -> new Member(member.held().plus(apps, Resources.neededBy(apps)), member.survives()));
            } else if (step instanceof Step.Wake) {
                change.accept(server, member -> new Member(member.held(), true));
            } else if (step instanceof Step.Sleep) {
                change.accept(server, member -> new Member(new Occupancy(server, List.of(), List.of()), false));
            }
        }
        return before.with(changes);
    }
}
