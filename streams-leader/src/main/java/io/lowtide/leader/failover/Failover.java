package io.lowtide.leader.failover;

import io.lowtide.avro.FailoverStatus;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.ServerChanges;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Resources;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Says what N+k would become under some steps. It follows its round's draft, and ends with it: a leader that was restored
 * would search afresh and might find otherwise.
 */
public final class Failover {
    private static final int MOST_NAMED = 10;

    private final Draft round;
    private final Cluster cluster;
    private final ServerChanges changedServers;

    private @Nullable Losses planned;
    /** A search asks about its plan, and the checker then asks about the same one. */
    private @Nullable Answer latest;

    private record Answer(Losses before, List<Step> steps, Optional<String> objection) {}

    private Failover(Draft round) {
        this.round = round;
        cluster = round.cluster();
        changedServers = new ServerChanges(round);
    }

    /** It sees the round's draft, and not the steps of a fork. */
    public static Failover of(Draft draft) {
        return draft.shared(Failover.class, Failover::new);
    }

    private boolean wanted() {
        return cluster.settings().getSpareServers() > 0;
    }

    /** Once the pending actions are done. */
    private Losses planned() {
        List<Server> servers = cluster.servers();
        Collection<Server> changed = changedServers.next();
        if (planned == null) {

            planned = Losses.of(
                    round,
                    servers.stream()
                            .map(server -> Member.planned(round, server))
                            .toArray(Member[]::new),
                    cluster.settings().getSpareServers());
        } else {
            Map<Integer, Member> changes = new HashMap<>();
            for (Server server : changed) {
                changes.put(cluster.indexOf(server), Member.planned(round, server));
            }
            planned = planned.with(changes);
        }

        return planned;
    }

    /** The applications that will be unprotected once the pending actions are done. */
    public List<App> unprotected() {
        return wanted() ? List.copyOf(planned().stranded()) : List.of();
    }

    /** The applications that would be unprotected after some more steps. */
    public List<App> unprotectedAfter(List<Step> steps) {
        return wanted() ? List.copyOf(after(planned(), steps).stranded()) : List.of();
    }

    /** Why N+k forbids these steps, as a clause, if they would leave more applications unprotected. */
    public Optional<String> objection(List<Step> steps) {
        if (!wanted()) {
            return Optional.empty();
        }
        Losses before = planned();
        if (latest == null || !latest.before().equals(before) || !latest.steps().equals(steps)) {
            latest = new Answer(before, List.copyOf(steps), objection(before, steps));
        }
        return latest.objection();
    }

    /** Why N+k forbids a sleep that starts now, which cannot count on a server that has yet to come up. */
    public Optional<String> objectionToSleep(Server server) {
        if (!wanted()) {
            return Optional.empty();
        }
        Losses all = planned();
        Map<Integer, Member> notUp = new HashMap<>();
        for (int index = 0; index < cluster.servers().size(); index++) {
            Member member = all.member(index);
            if (member.survives() && !member.held().server().reporting()) {
                notUp.put(index, new Member(member.held(), false));
            }
        }
        // One that has been emptied is already left out of the planned state.
        Losses before = all.with(notUp);
        return objection(
                round.dependable(server) ? before : after(before, List.of(new Step.Wake(server.id()))),
                List.of(new Step.Sleep(server.id())));
    }

    private Optional<String> objection(Losses before, List<Step> steps) {
        Losses after = after(before, steps);
        if (after.compareStranded(before) <= 0) {
            return Optional.empty();
        }
        List<App> more = after.stranded().stream()
                .filter(app -> !before.stranded().contains(app))
                .toList();
        return Optional.of(describe(more.isEmpty() ? List.copyOf(after.stranded()) : more));
    }

    /** Whether these steps would leave fewer applications unprotected. */
    public boolean improvedBy(List<Step> steps) {
        if (!wanted()) {
            return false;
        }
        Losses before = planned();
        return !before.stranded().isEmpty() && after(before, steps).compareStranded(before) < 0;
    }

    /** A clause that names some unprotected applications. */
    public String describe(List<App> apps) {
        return Units.names(apps.stream().map(App::id).toList()) + " would have nowhere to restart after the loss of "
                + Units.count(cluster.settings().getSpareServers(), "server") + " (spareServers)";
    }

    private Losses after(Losses before, List<Step> steps) {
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

    /** Whether it holds at this moment, whatever is planned. Null if no spare is asked for. */
    public @Nullable FailoverStatus status() {
        if (!wanted()) {
            return null;
        }
        Losses all = planned();
        Map<Integer, Member> changes = new HashMap<>();
        int immovable = 0;
        for (int index = 0; index < cluster.servers().size(); index++) {
            Server server = cluster.servers().get(index);
            Member present = Member.present(server);
            if (!present.equals(all.member(index))) {
                changes.put(index, present);
            }
            for (App app : server.load().summary().anyHeldBack() ? server.apps() : List.<App>of()) {
                immovable += app.rules().pinned()
                                || app.mobility().reasonImmovable().isPresent()
                                || app.mobility().leastDiskMib() > 0
                        ? 1
                        : 0;
            }
        }
        Set<App> stranded = all.with(changes).stranded();
        return new FailoverStatus(
                cluster.settings().getSpareServers(),
                stranded.size(),
                stranded.stream().map(App::id).sorted().limit(MOST_NAMED).toList(),
                immovable);
    }
}
