package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.Decision;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.event.Require;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
import io.lowtide.leader.placement.ServerPool;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.MoveGroup;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Boundaries;
import io.lowtide.model.Demand;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Admission control. Each request ends in one REJECT, or in one ADMIT that is issued when its target is awake. */
public final class Admission {
    private final Cluster cluster;
    private final Outbox outbox;
    private final Referrals referrals;

    public Admission(Cluster cluster, Outbox outbox) {
        this.cluster = cluster;
        this.outbox = outbox;
        referrals = new Referrals(cluster, outbox);
    }

    /** Returns the admission, after any moves that make room for it, if one was planned. */
    public List<Action> request(AdmissionRequest request) {
        String requestId = request.getRequestId();
        if (cluster.requests().contains(requestId)) {
            return List.of();
        }
        Require.that(
                cluster.requests().size() < Limits.REQUESTS_PER_DAY,
                "the cluster has had " + Limits.REQUESTS_PER_DAY + " admission requests in a day, which is the limit");
        cluster.requests().add(requestId, cluster.nowMs());
        App app = App.create(
                cluster,
                request.getAppId(),
                request.getSizeMhz(),
                request.getMemoryMib(),
                request.getTraits(),
                new Demand());
        app.mobility().setMoveLimits(request.getMoveLimits());
        definers(app).stream()
                .flatMap(server -> server.reports().stoppedApps().stream())
                .filter(stopped -> stopped.getAppId().equals(app.id()))
                .forEach(stopped -> app.resize(
                        request.getSizeMhz() > 0 ? request.getSizeMhz() : stopped.getSizeMhz(),
                        Math.max(app.memoryMib(), stopped.getMemoryMib())));
        if (request.getSizeMhz() == 0
                && cluster.apps().get(app.id()) == null
                && definers(app).isEmpty()) {
            outbox.reject(
                    requestId,
                    app.id(),
                    ReasonCode.NO_TARGET,
                    "no server has reported a stopped guest of that name, and a new one needs a size (--cpu-mhz)");
            return List.of();
        }
        return admit(requestId, app);
    }

    /** Answers a request that is known to be no repeat. */
    public List<Action> admit(String requestId, App app) {
        if (cluster.apps().get(app.id()) != null || cluster.membership().referral(app.id()) != null) {
            return reject(
                    requestId,
                    app,
                    ReasonCode.ALREADY_RUNNING,
                    whereabouts(cluster.apps().get(app.id())));
        }
        Optional<String> full = reasonFull(app);
        return full.isPresent()
                ? reject(requestId, app, ReasonCode.CLUSTER_FULL, full.get())
                : place(requestId, app, null);
    }

    private static String whereabouts(@Nullable App known) {
        Server host = known == null ? null : known.host();
        if (host == null || !host.silent()) {
            return "it already runs, or has been admitted";
        }
        return host.power().down()
                ? "it went off with " + host.id()
                        + (Recovery.possible(host)
                                ? ", and 'lowtide recover " + host.id()
                                        + "' restarts those of its guests that can run elsewhere"
                                : ", which is still off")
                : "it may still run on " + host.id() + ", which does not report";
    }

    /** Why the cluster as a whole cannot take an application, if it cannot. */
    public Optional<String> reasonFull(App app) {
        if (cluster.apps().count() >= Limits.APPS_PER_CLUSTER) {
            return Optional.of("the cluster has " + Limits.APPS_PER_CLUSTER + " applications, which is the limit");
        }
        Use use = use(cluster, app.load().nowMhz());
        double limit = cluster.settings().getAdmissionLimitShare();
        return use.demandMhz() > use.capacityMhz() * (limit + Boundaries.TOLERANCE)
                ? Optional.of("demand would be " + Units.mhz(use.demandMhz()) + ", over " + Units.percent(limit)
                        + " of the cluster's " + Units.mhz(use.capacityMhz()) + " (admissionLimitShare)")
                : Optional.empty();
    }

    /** The demand that may still be admitted. */
    public static double admissibleMhz(Cluster cluster) {
        Use use = use(cluster, 0);
        return Math.max(0, use.capacityMhz() * cluster.settings().getAdmissionLimitShare() - use.demandMhz());
    }

    private record Use(double demandMhz, double capacityMhz) {}

    private static Use use(Cluster cluster, double extraMhz) {
        double demand = extraMhz;
        double capacity = 0;
        for (Server server : cluster.servers()) {
            demand += server.load().planned().nowMhz();
            capacity += server.drained() ? 0 : server.spec().offeredMhz();
        }
        return new Use(demand, capacity);
    }

    /** Looks for another target for an admission that was cancelled before it was issued. */
    void retry(Action cancelled) {
        if (cancelled.isReservation()) {
            withdraw(cancelled, ReasonCode.NO_TARGET, "the server that had room for it cannot be used");
        } else if (cancelled.isRestart()) {
            withdraw(
                    cancelled,
                    ReasonCode.NO_TARGET,
                    "its restart on " + cancelled.server().id() + " is no longer possible");
        } else if (cluster.nowMs() >= cancelled.deadlineMs()) {
            withdraw(cancelled, ReasonCode.NO_TARGET, "no server woke, and no room was made for it, in time");
        } else {
            place(requireNonNull(cancelled.decision().getRequestId()), requireNonNull(cancelled.newApp()), cancelled);
        }
    }

    /** Gives the final answer for an admission that was cancelled before it was issued. */
    void withdraw(Action cancelled, ReasonCode reason, String cause) {
        if (cancelled.isReservation()) {
            outbox.declineHandover(requireNonNull(cancelled.handover()), cause);
        } else if (cancelled.isRestart()) {
            Decision restart = cancelled.decision();
            outbox.rejectRestart(
                    requireNonNull(restart.getRequestId()),
                    requireNonNull(restart.getAppId()),
                    requireNonNull(restart.getSourceServerId()),
                    cause);
        } else {
            reject(
                    requireNonNull(cancelled.decision().getRequestId()),
                    requireNonNull(cancelled.newApp()),
                    reason,
                    cause);
        }
    }

    private List<Action> place(String requestId, App app, @Nullable Action earlier) {
        List<Server> definers = definers(app);
        List<Server> candidates = definers.isEmpty()
                ? cluster.servers().stream()
                        .filter(server -> server.spec().startsNewApps())
                        .toList()
                : definers;
        if (candidates.isEmpty()) {
            return reject(requestId, app, ReasonCode.NO_TARGET, "no server has reported a stopped guest of that name");
        }
        Draft draft = Rules.draft(cluster);
        List<PlacementTier> tiers = new ArrayList<>(Policy.of(draft).placementTiers());
        if (!definers.isEmpty()) {
            // It has no other place to start, and relief can move it once it runs.
            tiers.add(new PlacementTier(
                    ServerPool.AWAKE,
                    (held, load) -> held.load().nowMhz() + load.nowMhz()
                            <= held.server().spec().fullCapacityMhz(),
                    (held, load) -> held.load().nowMhz(),
                    server -> server.spec().fullCapacityMhz()));
        }
        MoveGroup group = MoveGroup.of(List.of(app));
        Placer placer = new Placer(draft);
        Placement placement = placeAtOnce(placer, candidates, group, tiers)
                .orElseGet(() -> Policy.optimises(cluster.settings())
                        ? placer.findOrMakeRoom(candidates, group, tiers)
                        : placer.find(candidates, group, tiers));
        BiFunction<Draft, Placement.Found, Plan> toPlan = (search, found) -> found.add(
                        search, group, (starting, target) -> new Step.Admit(starting, target, requestId))
                .toPlan(ReasonCode.ADMISSION, "it is to start, and fits nowhere as things are");
        Optional<Plan> instead = placement instanceof Placement.Found found && draft.willBeAwake(found.target())
                ? Optional.empty()
                : EmptyingServers.take(cluster, candidates, group, tiers, toPlan);
        if (instead.isEmpty() && placement instanceof Placement.NoRoom noRoom) {
            return reject(
                    requestId,
                    app,
                    ReasonCode.NO_TARGET,
                    (definers.isEmpty()
                                    ? ""
                                    : "it is defined only on "
                                            + Units.names(definers.stream()
                                                    .map(Server::id)
                                                    .toList()) + ", and ")
                            + noRoom.diagnose(candidates).text());
        }
        Plan plan = instead.orElseGet(
                () -> PlanChecker.verified(draft, toPlan.apply(draft.fork(), (Placement.Found) placement)));
        List<Action> actions = new PlanQueue(cluster).add(plan, ApprovalNeed.NEVER);
        recordCapacityInUse();
        if (earlier != null) {
            cluster.pending().setDeadline(actions.get(actions.size() - 1), earlier.deadlineMs());
        }
        return actions;
    }

    /** With headroom set, starts are urgent. They then take any room that is up, the spare's too, and the next plan wakes a server. */
    private Optional<Placement> placeAtOnce(
            Placer placer, List<Server> candidates, MoveGroup group, List<PlacementTier> tiers) {
        if (!Defaults.keepsHeadroom(cluster.settings())) {
            return Optional.empty();
        }
        return Optional.of(placer.find(
                        candidates.stream().filter(Server::reporting).toList(), group, tiers))
                .filter(Placement.Found.class::isInstance);
    }

    /** Notes how much capacity admissions have needed. It does so only where applications also end, since a cluster that is first filled will not need that again. */
    private void recordCapacityInUse() {
        if (cluster.lifetimes().known()) {
            cluster.activity()
                    .recordAdmission(cluster.servers().stream()
                            .filter(server -> server.load().planned().apps() > 0)
                            .mapToDouble(server -> server.spec().fullCapacityMhz())
                            .sum());
        }
    }

    /** The servers that list it as stopped. It can start nowhere else. */
    private List<Server> definers(App app) {
        List<Server> definers = new ArrayList<>();
        for (Server server : cluster.servers()) {
            if (server.reports().listsAsStopped(app.id())) {
                definers.add(server);
            }
        }
        return definers;
    }

    /** A portable application is passed to the federation instead, unless it came from there or is defined here. */
    private List<Action> reject(String requestId, App app, ReasonCode reason, String cause) {
        if ((reason == ReasonCode.CLUSTER_FULL || reason == ReasonCode.NO_TARGET)
                && app.portability().allowed()
                && !app.portability().everTakenIn()
                && definers(app).isEmpty()) {
            referrals.refer(requestId, app, reason, cause);
        } else {
            outbox.reject(requestId, app.id(), reason, cause);
        }
        return List.of();
    }
}
