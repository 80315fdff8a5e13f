package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Ordered steps that serve one end. Making one changes nothing. Steps may run at once, unless one waits for room.
 *
 * @param cause a clause that says why it is made
 * @param proposalId the proposal under which it is stored, or null for a new plan
 */
public record Plan(
        ReasonCode reason,
        List<Step> steps,
        String cause,
        @Nullable String proposalId) implements Outcome {
    public Plan {
        steps = List.copyOf(steps);
    }

    public Plan(ReasonCode reason, List<Step> steps, String cause) {
        this(reason, steps, cause, null);
    }

    /** Whether it is made only for a gain, so that no harm comes of leaving it out. */
    public boolean optional() {
        return switch (reason) {
            case CONSOLIDATION, EMPTY, DEMAND_FELL, OBJECTIVE, RETURN_HOME, BALANCE -> true;
            default -> false;
        };
    }

    /** Whether it only wakes servers or speeds them up. */
    public boolean onlyAddsCapacity() {
        return !optional()
                && steps.stream().allMatch(step -> step instanceof Step.Wake || step instanceof Step.SetFrequency);
    }

    public <T extends Step> List<T> steps(Class<T> kind) {
        return steps.stream().filter(kind::isInstance).map(kind::cast).toList();
    }
}
