package io.lowtide.leader.handover;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Require;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Dispatcher;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Objects;

/** Passes running applications to other clusters. The dispatcher decides the move once the other side keeps room for it. */
public record OutgoingHandovers(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle, Dispatcher dispatcher) {

    /** Takes up the broker's invitation to send an application that was in the last offer, if it still can go. */
    public void accept(Handover invitation) {
        App app = cluster.apps().get(invitation.getApp().getAppId());
        Draft draft = Rules.draft(cluster);
        if (app == null
                || !draft.rules().mayHandOver(app)
                || cluster.paused()
                || ApprovalNeed.UNDER_ALL.waits(cluster.settings())
                || cluster.nowMs() >= invitation.getExpiresMs()
                || !draft.mayQueue(ReasonCode.CONSOLIDATION)) {
            return;
        }
        Server source = requireNonNull(app.host());
        Plan plan = new Plan(
                invitation.getReason(),
                List.of(new Step.HandOver(app.id(), source.id(), invitation)),
                Require.oneLine(invitation.getDetail()));
        if (PlanChecker.objection(draft, plan).isPresent()) {
            return;
        }
        dispatcher.carryOut(plan, ApprovalNeed.UNDER_ALL);
        // A server that is losing all of its applications must not be given others. It then no longer counts as awake.
        // A return home is often declined, and another server would have been woken for nothing, so only this reason
        // counts.
        if (invitation.getReason() == ReasonCode.OBJECTIVE
                && source.load().planned().apps() == 0
                && source.neededOn().isEmpty()) {
            source.setEvacuating(true);
        }
    }

    /** Takes a RESERVED or a DECLINED. Either may be late or repeated. */
    public void handleAnswer(Handover answer) {
        Action action = cluster.pending().ofHandover(answer);
        Handover known = action == null ? null : action.handover();
        boolean unanswered = known != null && known.getStep() == HandoverStep.REQUEST;
        if (answer.getStep() == HandoverStep.DECLINED) {
            if (unanswered) {
                lifecycle.cancel(requireNonNull(action));
            }
        } else if (unanswered) {
            Action waiting = requireNonNull(action);
            waiting.decision().setServerId(answer.getServerId());
            waiting.decision().setTargetClusterId(answer.getTargetClusterId());
            waiting.decision()
                    .setExplanation("Move " + answer.getApp().getAppId() + " from "
                            + waiting.source().id() + " to "
                            + answer.getServerId() + " in cluster " + answer.getTargetClusterId() + ": "
                            + requireNonNull(known).getDetail() + ".");
            cluster.pending().updateHandover(waiting, answer, answer.getExpiresMs());
        } else if (known == null || !Objects.equals(known.getTargetClusterId(), answer.getTargetClusterId())) {
            outbox.abortHandover(answer, 0);
        }
    }
}
