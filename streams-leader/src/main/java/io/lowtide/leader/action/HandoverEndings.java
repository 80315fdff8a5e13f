package io.lowtide.leader.action;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Blame;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Portability;
import java.time.Duration;

/** What the end of a handover's action means, on the side that gives the application and on the side that keeps room. */
record HandoverEndings(Cluster cluster, Outbox outbox) {

    private static final long WAIT_AFTER_FAILURE_MS = Duration.ofHours(6).toMillis();

    /** The application has left for the other cluster. */
    void departed(Action action) {
        outbox.sendStep(requireNonNull(action.handover()), HandoverStep.COMMIT);
        cluster.apps().remove(requireNonNull(action.app()));
        cluster.activity().recordMove();
        cluster.totals().countHandedOut();
    }

    /** It was declined or called off before its move was decided. */
    void cancelled(Action action) {
        Handover handover = requireNonNull(action.handover());
        requireNonNull(action.app()).portability().backOffAfterRefusal();
        if (handover.getStep() == HandoverStep.RESERVED) {
            outbox.abortHandover(handover, 0);
        }
    }

    /** The other cluster keeps the room for as long as the move might still arrive. */
    void failed(Action action, FailureAttribution.Failure failure, long longestStrayMs) {
        Handover handover = requireNonNull(action.handover());
        boolean mayStillRun = failure.mayStillRun() || failure.phase() == ActionPhase.EXPIRED;
        outbox.abortHandover(handover, mayStillRun ? longestStrayMs : 0);
        boolean withdrawn = failure.blame() == Blame.NOBODY && !failure.mayHaveStarted();
        Portability portability = requireNonNull(action.app()).portability();
        if (withdrawn) {
            portability.backOffAfterRefusal();
        } else {
            portability.backOff(WAIT_AFTER_FAILURE_MS);
            outbox.escalations()
                    .raise(Conditions.ofApp(
                            ConditionKind.HANDOVER_FAILED,
                            handover.getApp().getAppId(),
                            action.server(),
                            "The move of " + handover.getApp().getAppId() + " to " + handover.getServerId()
                                    + " in cluster " + handover.getTargetClusterId() + " " + failure.how() + ".",
                            "Mend the cause. It is not tried again for six hours."));
        }
    }

    /** Room was kept for an application that has not been seen. */
    void reservationExpired(Action reservation) {
        Handover handover = requireNonNull(reservation.handover());
        if (handover.getStep() == HandoverStep.COMMIT) {
            new FailureAttribution(cluster, outbox)
                    .escalateMissing(
                            reservation,
                            reservation.server(),
                            handover.getApp().getAppId() + " has left cluster " + handover.getSourceClusterId()
                                    + " for " + reservation.server().id() + ", and has not been seen there.",
                            "Look for it on both sides.");
        }
    }
}
