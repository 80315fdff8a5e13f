package io.lowtide.leader.failover;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.event.Spares;
import io.lowtide.leader.plan.Arrival;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Occupancy;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Says what N+k would become under some steps. It follows its round's draft, and ends with it: a leader that was restored
 * would search afresh and might find otherwise.
 */
public final class Failover {
    private static final int MOST_NAMED = 10;

    private final Draft round;
    private final Cluster cluster;
    private final Spares spares;
    private final Map<CpuDemand, PlannedLosses> byDemand = new HashMap<>();

    /** A search asks about its plan, and the checker then asks about the same one. */
    private @Nullable Answer latest;

    private record Answer(Losses before, List<Step> steps, Optional<Risk> risk) {}

    /**
     * The applications whose protection some steps would cost.
     *
     * @param onlyMargin they could still restart, but not if demand rose a little
     */
    public record Risk(List<App> apps, boolean onlyMargin) {}

    private Failover(Draft round) {
        this.round = round;
        cluster = round.cluster();
        spares = Spares.of(cluster.settings());
    }

    /** It sees the round's draft. Only a method that is given a fork sees the steps of that. */
    public static Failover of(Draft draft) {
        return draft.shared(Failover.class, Failover::new);
    }

    private boolean wanted() {
        return spares.any();
    }

    private PlannedLosses at(CpuDemand demand) {
        return byDemand.computeIfAbsent(demand, unused -> new PlannedLosses(round, demand));
    }

    /** The applications that will be unprotected once the pending actions are done. */
    public List<App> unprotected() {
        return unprotectedAfter(List.of());
    }

    /** The applications that would be unprotected after some more steps. */
    public List<App> unprotectedAfter(List<Step> steps) {
        return stranded(CpuDemand.LATEST, steps);
    }

    /** The applications that would be unprotected if demand grew as it may while a server wakes. */
    public List<App> soonUnprotected() {
        return stranded(CpuDemand.afterWake(round), List.of());
    }

    private List<App> stranded(CpuDemand demand, List<Step> steps) {
        return wanted() ? List.copyOf(at(demand).after(at(demand).get(), steps).stranded()) : List.of();
    }

    /** Whether these steps would leave fewer applications unprotected. */
    public boolean improvedBy(List<Step> steps) {
        return improvedBy(CpuDemand.LATEST, steps);
    }

    /** The same for those that are {@link #soonUnprotected}. */
    public boolean soonImprovedBy(List<Step> steps) {
        return improvedBy(CpuDemand.afterWake(round), steps);
    }

    private boolean improvedBy(CpuDemand demand, List<Step> steps) {
        if (!wanted()) {
            return false;
        }
        Losses before = at(demand).get();
        return !before.stranded().isEmpty() && at(demand).after(before, steps).compareStranded(before) < 0;
    }

    /** Present if these steps, after those of a draft, would leave more applications unprotected. */
    public Optional<Risk> risk(Draft draft, List<Step> steps) {
        if (!wanted()) {
            return Optional.empty();
        }
        Losses before = at(strictestFor(steps)).in(draft);
        if (latest == null || !latest.before().equals(before) || !latest.steps().equals(steps)) {
            latest = new Answer(before, List.copyOf(steps), risk(losses -> losses.in(draft), steps));
        }
        return latest.risk();
    }

    /** The same for a sleep that starts now, which cannot count on a server that has yet to come up. */
    public Optional<Risk> riskOfSleep(Draft draft, Server server) {
        if (!wanted()) {
            return Optional.empty();
        }
        // One that has been emptied is already left out of the planned state.
        List<Step> stillOn = draft.dependable(server) ? List.of() : List.of(new Step.Wake(server.id()));
        return risk(
                losses -> losses.after(withoutThoseNotUp(losses.in(draft)), stillOn),
                List.of(new Step.Sleep(server.id())));
    }

    private Losses withoutThoseNotUp(Losses all) {
        Map<Integer, Member> notUp = new HashMap<>();
        for (int index = 0; index < cluster.servers().size(); index++) {
            Member member = all.member(index);
            if (member.survives() && !member.held().server().reporting()) {
                notUp.put(index, new Member(member.held(), false));
            }
        }
        return all.with(notUp);
    }

    private CpuDemand strictestFor(List<Step> steps) {
        return steps.stream().anyMatch(Step.Sleep.class::isInstance) ? CpuDemand.forSleep(round) : CpuDemand.LATEST;
    }

    /** What restarts at one demand also does at a lower one, so most plans need only the first of these searches. */
    private Optional<Risk> risk(Function<PlannedLosses, Losses> start, List<Step> steps) {
        CpuDemand strictest = strictestFor(steps);
        List<CpuDemand> demands = strictest.equals(CpuDemand.LATEST)
                ? List.of(strictest)
                : Stream.of(strictest, CpuDemand.afterWake(round), CpuDemand.LATEST)
                        .distinct()
                        .toList();
        Optional<Risk> risk = Optional.empty();
        for (CpuDemand demand : demands) {
            boolean margin = !demand.equals(CpuDemand.LATEST);
            if (margin && risk.isPresent()) {
                continue;
            }
            Losses before = start.apply(at(demand));
            Losses after = at(demand).after(before, steps);
            if (after.stranded().isEmpty()) {
                break;
            }
            if (after.compareStranded(before) > 0) {
                Set<App> already = before.stranded();
                List<App> more = after.stranded().stream()
                        .filter(app -> !already.contains(app))
                        .toList();
                risk = Optional.of(new Risk(more.isEmpty() ? List.copyOf(after.stranded()) : more, margin));
            }
        }
        return risk;
    }

    /** Whether the rules would let an application restart on a server that held nothing else. */
    public boolean mayRestartOn(App app, Server server) {
        return mayRestartOn(MoveGroup.of(List.of(app)), new Occupancy(server, List.of(), List.of()));
    }

    public boolean mayRestartOn(MoveGroup group, Occupancy target) {
        return round.givingWay()
                .rules()
                .againstArrival(Arrival.byRestart(group.apps(), group.needs(), target, round::destination))
                .isEmpty();
    }

    /** A clause that names some unprotected applications. */
    public String describe(List<App> apps) {
        return describe(new Risk(apps, false));
    }

    public String describe(Risk risk) {
        return Units.names(risk.apps().stream().map(App::id).toList())
                + (risk.onlyMargin() ? " would have too little margin of CPU" : " would have nowhere")
                + " to restart after the loss of "
                + spares.describe() + " (" + spares.settings() + withoutDomain() + ")";
    }

    private String withoutDomain() {
        List<String> ids = spares.domains() == 0
                ? List.of()
                : cluster.servers().stream()
                        .filter(server ->
                                server.spec().domain() == null && server.spec().takesGuests())
                        .map(Server::id)
                        .toList();
        return ids.isEmpty() ? "" : "; no domain is given for " + Units.names(ids);
    }

    /**
     * Whether it holds at this moment, whatever is planned. An application that is down, or whose server is silent, is
     * unprotected too. Null if no spare is asked for.
     */
    public @Nullable FailoverStatus status() {
        if (!wanted()) {
            return null;
        }
        Losses all = at(CpuDemand.LATEST).get();
        Map<Integer, Member> changes = new HashMap<>();
        Set<App> unprotected = new HashSet<>();
        int immovable = 0;
        for (int index = 0; index < cluster.servers().size(); index++) {
            Server server = cluster.servers().get(index);
            Member present = Member.present(server);
            if (!present.equals(all.member(index))) {
                changes.put(index, present);
            }
            if (!server.reporting()) {
                unprotected.addAll(server.apps());
            }
            for (Action action : server.incoming()) {
                if (action.isRestart()) {
                    unprotected.add(requireNonNull(action.arriving()));
                }
            }
            for (App app : server.load().summary().anyHeldBack() ? server.apps() : List.<App>of()) {
                immovable += app.rules().pinned()
                                || app.mobility().reasonImmovable().isPresent()
                                || app.mobility().leastDiskMib() > 0
                        ? 1
                        : 0;
            }
        }
        unprotected.addAll(all.with(changes).stranded());
        Set<String> ids = new TreeSet<>();
        unprotected.forEach(app -> ids.add(app.id()));
        // These stay down after their server's repair, when it no longer lists them.
        cluster.conditions().all().stream()
                .map(ConditionState::getCondition)
                .filter(open -> open.getKind() == ConditionKind.GUESTS_DOWN)
                .flatMap(open -> open.getAppIds().stream())
                .filter(id -> !cluster.apps().isSeenRunning(id))
                .forEach(ids::add);
        return new FailoverStatus(
                spares.servers(),
                ids.size(),
                ids.stream().limit(MOST_NAMED).toList(),
                immovable,
                spares.domains() == 0 ? null : spares.domains());
    }
}
