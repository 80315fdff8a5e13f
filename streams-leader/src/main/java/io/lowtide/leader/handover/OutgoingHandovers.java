package io.lowtide.leader.handover;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.Require;
import io.lowtide.leader.action.ActionLifecycle;
import io.lowtide.leader.action.Outbox;
import io.lowtide.leader.placement.MoveGroup;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Objects;

/** Passes running applications to other clusters. The dispatcher decides the move once the other side keeps room for it. */
public final class OutgoingHandovers {
    private final Cluster cluster;
    private final Outbox outbox;
    private final ActionLifecycle lifecycle;

    public OutgoingHandovers(Cluster cluster, Outbox outbox, ActionLifecycle lifecycle) {
        this.cluster = cluster;
        this.outbox = outbox;
        this.lifecycle = lifecycle;
    }

    /** Whether it could leave now. Advice is kept within the cluster, since room elsewhere may cost a real wake. */
    public static boolean mayLeave(App app) {
        Server host = app.host();
        return app.portability().allowed()
                && !app.portability().backingOff()
                && app.action() == null
                && host != null
                && host.reporting()
                && !host.spec().adviceOnly()
                && MoveGroup.of(List.of(app)).obstacle().isEmpty();
    }

    /** Asks the broker for any cluster that has room for it. */
    public void requestRelief(App app, String cause, ApprovalNeed need) {
        request(app, app.portability().request(ReasonCode.RELIEF, Outbox.handoverDeadlineMs(cluster), cause), need);
    }

    /** Takes up the broker's invitation to send an application that was in the last offer, if it still can go. */
    public void accept(Handover invitation) {
        App app = cluster.apps().get(invitation.getApp().getAppId());
        if (app == null
                || !mayLeave(app)
                || cluster.paused()
                || ApprovalNeed.UNDER_ALL.waits(cluster.settings())
                || cluster.nowMs() >= invitation.getExpiresMs()
                || !cluster.pending().hasRoomFor(ReasonCode.CONSOLIDATION)) {
            return;
        }
        Handover request = app.portability()
                .request(
                        invitation.getReason(),
                        Outbox.handoverDeadlineMs(cluster),
                        Require.oneLine(invitation.getDetail()));
        request.setTargetClusterId(invitation.getTargetClusterId());
        request.setMayWake(invitation.getMayWake());
        request(app, request, ApprovalNeed.UNDER_ALL);
        Server source = requireNonNull(app.host());
        // Once all of its applications are leaving, it must not be given others. A server that is being emptied does
        // not
        // count as awake, so if one is marked for a return that is then declined, another is woken for nothing.
        if (invitation.getReason() == ReasonCode.OBJECTIVE
                && source.load().planned().apps() == 0
                && !source.spec().mustStayAwake()) {
            source.setEvacuating(true);
        }
    }

    private void request(App app, Handover request, ApprovalNeed need) {
        Action action = Action.handOver(app, request);
        action.authorize(need, null);
        cluster.pending().reserve(action);
        cluster.pending().enqueue(action, "", request.getExpiresMs());
        outbox.sendToFederation(request);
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
