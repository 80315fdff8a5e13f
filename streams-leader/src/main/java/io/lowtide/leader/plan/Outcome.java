package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Server;
import java.util.List;

/** What a goal has found: a plan, or the reason why there is none. */
public sealed interface Outcome permits Plan, Outcome.Blocked, Outcome.Escalation {
    /**
     * Why a server stays as it is.
     *
     * @param needsMove something has to leave the server, so it is not also considered for a saving in this round
     */
    record Blocked(Server server, Objection objection, boolean needsMove) implements Outcome {}

    /**
     * A request for help from outside the cluster.
     *
     * @param subjects the problem, and then any lesser ones that need no escalation of their own while it lasts
     * @param ongoing every round looks for the problem, so its absence for a short time shows that it has ended
     */
    record Escalation(Server server, ReasonCode reason, List<String> subjects, boolean ongoing, String text)
            implements Outcome {}
}
