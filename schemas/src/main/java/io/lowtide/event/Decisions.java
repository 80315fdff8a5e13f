package io.lowtide.event;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;

/** What a decision means beyond its kind. */
public final class Decisions {
    private Decisions() {}

    /** Whether it starts a guest that went off with a lost server, which is then its source. */
    public static boolean isRestart(Decision decision) {
        return decision.getKind() == DecisionKind.ADMIT && decision.getSourceServerId() != null;
    }
}
