package io.lowtide.leader.goal;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.state.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** Bounds the searches for a target that may fail in one goal, so that a full cluster is planned quickly too. */
final class SearchBudget {
    private static final int MOST_FAILURES = 64;

    private final Draft draft;
    private final ReasonCode reason;
    private int failures;

    SearchBudget(Draft draft, ReasonCode reason) {
        this.draft = draft;
        this.reason = reason;
    }

    /** Every other round starts further down a long list, so that the same servers do not use the budget up each time. */
    List<Server> rotate(List<Server> ranked) {
        long plans = draft.cluster().clock().plans();
        List<Server> rotated = new ArrayList<>(ranked);
        if (plans % 2 == 1 && rotated.size() > MOST_FAILURES) {
            Collections.rotate(rotated, -(int) (plans / 2 * (MOST_FAILURES / 8) % rotated.size()));
        }
        return rotated;
    }

    /** Why no further search may be made, if none may. */
    Optional<Objection> exhausted() {
        return draft.mayQueue(reason)
                ? Objection.Kind.WAIT.when(failures >= MOST_FAILURES, "it waits for its turn in a later plan")
                : Objection.Kind.WAIT.of("enough moves are queued already (maxMigrationsPerCluster)");
    }

    void recordFailure() {
        failures++;
    }
}
