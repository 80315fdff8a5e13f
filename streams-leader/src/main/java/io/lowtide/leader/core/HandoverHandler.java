package io.lowtide.leader.core;

import io.lowtide.avro.Handover;
import io.lowtide.avro.ReasonCode;
import io.lowtide.event.InvalidEventException;
import io.lowtide.leader.action.Referrals;
import io.lowtide.leader.handover.IncomingHandovers;
import io.lowtide.leader.handover.OutgoingHandovers;

/** Hands each step of a handover to the side that it is for. */
final class HandoverHandler {
    private final Referrals referrals;
    private final OutgoingHandovers outgoing;
    private final IncomingHandovers incoming;

    HandoverHandler(Referrals referrals, OutgoingHandovers outgoing, IncomingHandovers incoming) {
        this.referrals = referrals;
        this.outgoing = outgoing;
        this.incoming = incoming;
    }

    void handle(Handover step) {
        switch (step.getStep()) {
            case INVITE -> outgoing.accept(step);
            case RESERVE -> incoming.reserve(step);
            case COMMIT -> incoming.commit(step);
            case ABORT -> incoming.abort(step);
            case COMMITTED -> referrals.handle(step);
            case RESERVED, DECLINED -> {
                if (step.getReason() == ReasonCode.ADMISSION) {
                    referrals.handle(step);
                } else {
                    outgoing.handleAnswer(step);
                }
            }
            case REQUEST, UNKNOWN ->
                throw new InvalidEventException("a REQUEST is for the broker, and not for a cluster");
        }
    }
}
