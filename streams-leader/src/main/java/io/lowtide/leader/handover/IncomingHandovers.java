package io.lowtide.leader.handover;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.action.Admission;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.Outbox;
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
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Portability;
import io.lowtide.leader.state.Server;
import io.lowtide.model.DemandHistory;
import io.lowtide.model.Saturation;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Keeps room for applications from other clusters. The broker goes by an old offer, so this side has the last word. */
public record IncomingHandovers(Cluster cluster, Outbox outbox, Admission admission, Dispatcher dispatcher) {
    private static final long SAME_BURST_SLOTS = Duration.ofHours(12).toMillis() / DemandHistory.SLOT_MS;

    /** The dispatcher sends RESERVED once the chosen server is awake. */
    public void reserve(Handover request) {
        App app = Portability.unpack(cluster, request.getApp());
        if (cluster.membership().federationId() == null || !isFirst(request)) {
            return;
        }
        Optional<String> refusal = refusal(request, app);
        if (refusal.isPresent()) {
            outbox.declineHandover(request, refusal.get());
            return;
        }
        List<Server> candidates = cluster.servers().stream()
                .filter(server -> !server.spec().adviceOnly()
                        && (request.getReason() != ReasonCode.ADMISSION
                                || server.spec().startsNewApps()))
                .toList();
        MoveGroup group = MoveGroup.of(List.of(app));
        Draft draft = Rules.draft(cluster);
        Placement placement = new Placer(draft).find(candidates, group, tiers(request));
        if (placement instanceof Placement.Found place) {
            Plan plan = place.add(
                            draft.fork(), group, (arriving, target) -> new Step.Reserve(arriving, target, request))
                    .toPlan(request.getReason(), request.getDetail());
            PlanChecker.objection(draft, plan)
                    .ifPresentOrElse(
                            objection -> outbox.declineHandover(request, objection.text()),
                            () -> dispatcher.carryOut(plan, ApprovalNeed.NEVER));
        } else {
            outbox.declineHandover(
                    request, ((Placement.NoRoom) placement).diagnose(candidates).text());
        }
    }

    private Optional<String> refusal(Handover request, App app) {
        if (cluster.nowMs() >= request.getExpiresMs()) {
            return Optional.of("the request came too late");
        }
        if (cluster.paused()) {
            return Optional.of("it is paused");
        }
        if (request.getReason() == ReasonCode.RETURN_HOME && wouldOverflowRepeatedly(app)) {
            return Optional.of("with it, its servers would have been too few more than once in the last week");
        }
        return cluster.apps().get(app.id()) != null
                ? Optional.of("it has an application of that name")
                : admission.reasonFull(app);
    }

    /** Whether the last week's bursts would more than once have sent the application away again, even if there is room now. */
    private boolean wouldOverflowRepeatedly(App app) {
        int[] sumMhz = DemandHistory.sum(List.of(app.history()));
        // Applications cannot be divided among servers, so it counts twice: a sum that just fits may not.
        long[] totalMhz = Arrays.stream(sumMhz).mapToLong(mhz -> 2L * mhz).toArray();
        double capacityMhz = 0;
        for (Server server : cluster.servers()) {
            capacityMhz += server.inService() ? server.spec().offeredMhz() : 0;
            int[] pastMhz = server.load().occupancy().pastMhz();
            Arrays.setAll(totalMhz, slot -> totalMhz[slot] + pastMhz[slot]);
        }
        double limitMhz = Saturation.SAFE_SHARE * capacityMhz;
        int[] over = IntStream.range(0, totalMhz.length)
                .filter(slot -> totalMhz[slot] > limitMhz)
                .toArray();
        // A history wraps around, so slots near its two ends are close together.
        return Arrays.stream(over)
                .map(slot -> slot - over[0])
                .anyMatch(apart -> Math.min(apart, totalMhz.length - apart) > SAME_BURST_SLOTS);
    }

    /** Only what has nowhere else to run is given a place with less than the usual headroom. */
    private List<PlacementTier> tiers(Handover request) {
        Policy policy = Policy.of(cluster);
        if (request.getReason() == ReasonCode.ADMISSION) {
            return policy.placementTiers();
        }
        return policy.placementTiers().stream()
                .filter(tier -> tier.pool() != ServerPool.WAKE_COOLDOWN
                        && (request.getMayWake() || tier.pool() != ServerPool.ASLEEP))
                .map(tier -> tier.and((held, load) -> policy.fitsWithHeadroom(
                        held.server(),
                        held.load().plus(load),
                        held.server().spec().capacityMhz())))
                .toList();
    }

    /** An admission is answered now. A move is done only once the server reports the application. */
    public void commit(Handover commit) {
        App app = Portability.unpack(cluster, commit.getApp());
        Action reservation = cluster.pending().ofHandover(commit);
        if (commit.getReason() != ReasonCode.ADMISSION) {
            if (reservation != null && reservation.issued()) {
                cluster.pending().updateHandover(reservation, commit, cluster.nowMs() + 2 * cluster.silenceMs());
            } else {
                adopt(app);
            }
            return;
        }
        String key = key(HandoverStep.COMMIT, commit);
        if (!cluster.requests().contains(key)) {
            // The source repeats its commit until it is confirmed, and no repeat may get a second answer.
            cluster.requests().addOpen(key);
            if (reservation != null) {
                cluster.pending().end(reservation, ActionPhase.SUPERSEDED);
            }
            cluster.totals().countTakenIn();
            admission.admit(requireNonNull(commit.getRequestId()), app);
        }
        outbox.sendStep(commit, HandoverStep.COMMITTED);
    }

    /** An application that arrived after its room was given up was taken for new, and now gets its rules and history. */
    private void adopt(App carried) {
        App seen = cluster.apps().get(carried.id());
        Server host = seen == null ? null : seen.host();
        if (seen != null
                && host != null
                && seen.action() == null
                && !seen.portability().everTakenIn()) {
            cluster.apps().remove(seen);
            carried.residence().arriveOn(host);
            cluster.totals().countTakenIn();
        }
    }

    /** The room is kept until the given time, and for long enough that a report would show the application. */
    public void abort(Handover abort) {
        cluster.requests().close(key(HandoverStep.COMMIT, abort), cluster.nowMs());
        Action reservation = cluster.pending().ofHandover(abort);
        Handover known = reservation == null ? null : reservation.handover();
        if (reservation != null && known != null && known.getStep() == HandoverStep.RESERVED) {
            cluster.pending()
                    .setDeadline(reservation, Math.max(abort.getExpiresMs(), cluster.nowMs()) + cluster.silenceMs());
        }
    }

    /** Notes a step, and returns whether it is no repeat. */
    private boolean isFirst(Handover step) {
        String key = key(step.getStep(), step);
        boolean first = !cluster.requests().contains(key);
        if (first) {
            cluster.requests().add(key, cluster.nowMs());
        }
        return first;
    }

    /** No request id holds a control character, so these cannot be taken for one. */
    private static String key(HandoverStep step, Handover handover) {
        return step + "\t" + handover.getId();
    }
}
