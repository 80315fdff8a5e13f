package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.state.ReferralState;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import java.time.Duration;
import java.util.Objects;

/**
 * Admission requests that the cluster has no room for, and passes to its federation.
 *
 * <p>Until this cluster commits, it gives the answer: a REJECT. From then on the other cluster does, and the commit is
 * repeated until that has confirmed it. An ABORT then tells it that no repeat will follow.
 */
public record Referrals(Cluster cluster, Outbox outbox) {
    private static final long ESCALATE_AFTER_MS = Duration.ofHours(1).toMillis();

    void refer(String requestId, App app, ReasonCode reason, String cause) {
        Handover request = app.portability().request(ReasonCode.ADMISSION, Outbox.handoverDeadlineMs(cluster), cause);
        request.setRequestId(requestId);
        cluster.membership().putReferral(new ReferralState(request, reason));
        outbox.sendToFederation(request);
    }

    /** Takes the other cluster's answer. */
    public void handle(Handover answer) {
        String appId = answer.getApp().getAppId();
        ReferralState referral = cluster.membership().referral(appId);
        Handover sent = referral != null && referral.getHandover().getId().equals(answer.getId())
                ? referral.getHandover()
                : null;
        boolean open = sent != null && sent.getStep() == HandoverStep.REQUEST;
        if (answer.getStep() == HandoverStep.RESERVED && open) {
            Handover commit = outbox.sendStep(answer, HandoverStep.COMMIT);
            cluster.membership()
                    .putReferral(
                            new ReferralState(commit, requireNonNull(referral).getReason()));
            cluster.totals().countHandedOut();
        } else if (answer.getStep() == HandoverStep.RESERVED
                && (sent == null || !Objects.equals(sent.getTargetClusterId(), answer.getTargetClusterId()))) {
            outbox.abortHandover(answer, 0);
        } else if (answer.getStep() == HandoverStep.DECLINED && open) {
            reject(requireNonNull(referral), answer.getDetail());
        } else if (answer.getStep() == HandoverStep.COMMITTED && sent != null) {
            cluster.membership().removeReferral(appId);
            outbox.abortHandover(sent, 0);
        }
    }

    /** Runs before each plan. */
    public void followUp() {
        for (ReferralState referral : cluster.membership().referrals()) {
            Handover sent = referral.getHandover();
            if (sent.getStep() == HandoverStep.REQUEST) {
                if (cluster.nowMs() >= sent.getExpiresMs()) {
                    reject(referral, "the federation did not answer in time");
                }
            } else {
                outbox.sendToFederation(sent);
                if (!referral.getEscalated() && cluster.nowMs() >= sent.getExpiresMs() + ESCALATE_AFTER_MS) {
                    escalateUnconfirmed(referral);
                }
            }
        }
    }

    private void escalateUnconfirmed(ReferralState referral) {
        Handover sent = referral.getHandover();
        String appId = sent.getApp().getAppId();
        cluster.membership().putReferral(new ReferralState(sent, referral.getReason(), true));
        outbox.escalations()
                .escalate(
                        Conditions.ofApp(
                                ConditionKind.HANDOVER_FAILED,
                                appId,
                                null,
                                "Cluster " + sent.getTargetClusterId() + " is to answer the request for " + appId
                                        + ", and has not confirmed that. It is asked until it does.",
                                "If it is gone for good and gave no answer, 'lowtide clear --app " + appId
                                        + "' rejects the request."),
                        sent.getRequestId());
    }

    /** Rejects a request on an operator's word that the other cluster will never answer it. Returns whether there was one. */
    public boolean giveUp(String appId) {
        ReferralState referral = cluster.membership().referral(appId);
        if (referral == null || !referral.getEscalated()) {
            return false;
        }
        outbox.abortHandover(referral.getHandover(), 0);
        reject(referral, "an operator says that the cluster which was to take it is gone");
        return true;
    }

    /** The application has been stopped before it was started. */
    public void withdraw(String appId) {
        ReferralState referral = cluster.membership().referral(appId);
        if (referral != null && referral.getHandover().getStep() == HandoverStep.REQUEST) {
            reject(
                    new ReferralState(referral.getHandover(), ReasonCode.CANCELLED),
                    "it was stopped before another cluster took it");
        }
    }

    private void reject(ReferralState referral, String outcome) {
        Handover request = referral.getHandover();
        cluster.membership().removeReferral(request.getApp().getAppId());
        outbox.reject(
                requireNonNull(request.getRequestId()),
                request.getApp().getAppId(),
                referral.getReason(),
                request.getDetail() + ", and " + outcome);
    }
}
