package io.lowtide.leader.action;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Require;
import io.lowtide.leader.failover.Restarts;
import io.lowtide.leader.placement.Placement;
import io.lowtide.leader.placement.PlacementTier;
import io.lowtide.leader.placement.Placer;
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
import io.lowtide.leader.state.server.PowerEvidence;
import io.lowtide.model.Units;
import java.util.List;

/**
 * Restarts the applications of a server that is off. Each gets an ADMIT or a REJECT. One that finds no place stays on that
 * server, so that it is known to be down, and the next recovery tries it again.
 */
public record Recovery(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle) {
    /** No request stands behind a restart, and an answer to one must name it. */
    static String requestId(Cluster cluster) {
        return "restart-" + cluster.nowMs();
    }

    /** Returns what it did. */
    public String recover(Server lost) {
        Require.that(
                lost.power().down() || (lost.spec().seenOff() && lost.powerAction() == null),
                lost.id() + " is not known to be off, so its guests may still run");
        if (lost.apps().isEmpty()) {
            return "Found no guest on " + lost.id() + " to restart.";
        }
        lost.power().apply(PowerEvidence.OFF_WITH_GUESTS);
        List<App> down = List.copyOf(lost.apps());
        for (App app : down) {
            lifecycle.supersede(app, ReasonCode.CANCELLED, lost.id() + " is lost");
            if (app.rules().pinned()) {
                leaveDown(app, lost, "it is pinned to " + lost.id());
            }
        }
        Draft draft = Rules.draft(cluster);
        Restarts restarts = Restarts.of(draft, lost);
        queue(draft, restarts.plan());
        restarts.stranded().forEach(group -> findRoom(group, lost));
        return "Began to restart " + (down.size() - lost.apps().size()) + " of the " + Units.count(down.size(), "guest")
                + " of " + lost.id() + ".";
    }

    private void queue(Draft draft, Plan plan) {
        new PlanQueue(cluster).add(PlanChecker.verified(draft, plan), ApprovalNeed.NEVER);
    }

    /** What fits on no server that is up waits for a wake, or for moves that make room. */
    private void findRoom(MoveGroup group, Server lost) {
        Draft draft = Rules.draft(cluster);
        List<PlacementTier> tiers = Policy.of(draft).placementTiers();
        List<Server> others =
                cluster.servers().stream().filter(server -> server != lost).toList();
        Placer placer = new Placer(draft);
        Placement placement = Policy.optimises(cluster.settings())
                ? placer.findOrMakeRoom(others, group, tiers)
                : placer.find(others, group, tiers);
        if (placement instanceof Placement.Found place) {
            Draft restarts = place.add(draft.fork(), group, (app, target) -> new Step.Restart(app.id(), target));
            queue(draft, Restarts.planOf(restarts, lost));
            return;
        }
        String cause = ((Placement.NoRoom) placement).diagnose(others).text();
        for (App app : group.apps()) {
            if (app.portability().allowed() && !app.portability().everTakenIn()) {
                App restarted = app.restarted();
                cluster.apps().remove(app);
                new Referrals(cluster, outbox).refer(requestId(cluster), restarted, ReasonCode.NO_TARGET, cause);
            } else {
                leaveDown(app, lost, cause);
            }
        }
    }

    private void leaveDown(App app, Server lost, String cause) {
        Decision decision = Action.blankDecision(
                DecisionKind.REJECT, ReasonCode.NO_TARGET, "Do not restart " + app.id() + ": " + cause + ".");
        decision.setAppId(app.id());
        decision.setSourceServerId(lost.id());
        decision.setRequestId(requestId(cluster));
        outbox.send(decision);
    }
}
