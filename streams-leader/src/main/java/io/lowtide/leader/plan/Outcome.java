package io.lowtide.leader.plan;

import io.lowtide.avro.Condition;
import io.lowtide.leader.state.Server;

/** What a goal has found: a plan, or the reason why there is none. */
public sealed interface Outcome permits Plan, Outcome.Blocked, Outcome.AwaitsEnds, Outcome.Escalation {
    /**
     * Why a server stays as it is.
     *
     * @param needsMove something has to leave the server, so it is not also considered for a saving in this round
     */
    record Blocked(Server server, Objection objection, boolean needsMove) implements Outcome {}

    /** A server that gets no new applications until the next round, with the reason as a clause. */
    record AwaitsEnds(Server server, String cause) implements Outcome {}

    /** Trouble that no plan helps with. */
    record Escalation(Condition condition) implements Outcome {}
}
